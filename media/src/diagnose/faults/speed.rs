//! The code's speed, and how steady it is.

use biphase::Rate;
use biphase::measure::SpeedPoint;

use super::case::Case;
use crate::diagnose::finding::{FAULT, Finding, REMARK, finding};
use crate::text::duration;

/// RMS. A good tape recorder stays below it, and a digital one has none.
const UNSTEADY_PERCENT: f64 = 0.05;
/// No transport that is meant to play at one speed ranges over more than this ratio.
const SHUTTLE_RATIO: f64 = 1.5;

#[rustfmt::skip]
impl Case<'_> {
    /// The lowest and the highest speed, in either direction.
    fn speed_range(&self) -> (f64, f64) {
        let speeds = self.quality.speeds.iter().flat_map(|it| [it.least.abs(), it.most.abs()]);
        speeds.fold((f64::MAX, 0.0), |(least, most), speed| (least.min(speed), most.max(speed)))
    }

    pub(super) fn is_shuttled(&self) -> bool {
        let (least, most) = self.speed_range();
        let play = self.play();
        most * (1.0 - play) > SHUTTLE_RATIO * least * (1.0 + play)
    }

    /// The share of its frame within which a block may move about. LTC has none.
    fn play(&self) -> f64 {
        self.quality.block_percent.map_or(0.0, |percent| (1.0 - percent / 100.0).max(0.0))
    }

    /// Slipped samples change a run's mean speed though neither clock is wrong, so where there are
    /// any, this is the mean of the speeds between them.
    fn steady_speed(&self) -> f64 {
        let slips = &self.quality.slips.listed;
        let is_clear = |point: &&SpeedPoint| slips.iter().all(|it| it.end <= point.start || it.start >= point.end);
        let points = self.quality.speeds.iter().filter(is_clear);
        let mut speeds: Vec<f64> = points.map(|point| point.least.midpoint(point.most).abs()).collect();
        if slips.is_empty() || speeds.is_empty() {
            return self.run.speed().abs();
        }
        // A slip near an end, or among others, may have gone unnoticed.
        speeds.sort_by(f64::total_cmp);
        let middle = &speeds[speeds.len() / 10..speeds.len() - speeds.len() / 10];
        middle.iter().sum::<f64>() / middle.len() as f64
    }

    pub(super) fn speed(&self) -> Option<Finding> {
        if self.is_shuttled() {
            let (least, most) = self.speed_range();
            let off = self.quality.speeds.iter().filter(|it| it.least < 0.9 || it.most > 1.1);
            return Some(finding("shuttle", FAULT, [
                "A changing speed: a transport that is wound, scrubbed, started or stopped",
                &format!("The code runs at from {least:.2} to {most:.2} times play speed."),
                "Record the code again at play speed, or sync to a stretch that is steady.",
            ]).during(self.part(off.map(|it| it.start..it.end), 1.0)));
        }
        let (speed, rate) = (self.steady_speed(), self.run.rate());
        let is_near = |ratio: f64| (speed.ln().abs() - ratio.ln()).abs() < 3e-4;
        let off = (speed - 1.0).abs();
        let way = if speed > 1.0 { "fast" } else { "slow" };
        let title = if off <= 100e-6 + self.play() / self.run.frames() as f64 {
            return (rate == Rate::Fps30Drop).then(|| finding("pulled_up", REMARK, [
                "Drop-frame at a true 30 fps: a 0.1 % pull-up",
                "Drop-frame code usually runs at 29.97 fps.",
                "If that was not meant, `biphase resolve --rate 29.97df` pulls it down.",
            ]));
        } else if off < 500e-6 {
            "Drift: the source's clock and the recorder's differ"
        } else if is_near(1.001) {
            "Off speed: a 0.1 % pull-up or pull-down"
        } else if [48.0 / 44.1, 2.0, 96.0 / 44.1, 1.5].into_iter().any(is_near) {
            "Off speed: the file is marked with the wrong sample rate"
        } else if [25.0 / 24.0, 25.025 / 24.0].into_iter().any(is_near) {
            "Off speed: a transfer between 24 and 25 fps"
        } else {
            "Off speed: a tape or a player that does not run at play speed"
        };
        let amount = match off {
            ..2e-3 => format!("{:.0} ppm", off * 1e6),
            _ => format!("{:.2} %", off * 1e2),
        };
        let slip = duration((off * rate.fps()).recip());
        Some(finding("speed", FAULT, [
            title,
            &format!("The code runs {amount} {way} of {rate} fps, which is a frame every {slip}."),
            "`biphase resolve` resamples the recording to the code's own speed.",
        ]))
    }

    pub(super) fn unsteadiness(&self) -> Option<Finding> {
        let (wow, flutter) = (self.quality.wow_percent?, self.quality.flutter_percent);
        // Digital sources that round their edges show up to 0.3 % of flutter, and never wow.
        let flutter = flutter.filter(|flutter| wow > 0.01 || *flutter > 0.3);
        let worst = wow.max(flutter.unwrap_or(0.0));
        let flutter = flutter.map_or(String::new(), |it| format!(", and by {it:.2} % quickly"));
        // Deep in noise, the reader's own error passes for some wow.
        let least = if self.quality.snr_db < 0.0 { 4.0 } else { 1.0 } * UNSTEADY_PERCENT;
        let has_other_cause = self.is_shuttled() || self.quality.slips.count > 0;
        (worst > least && !has_other_cause).then(|| finding("wow", FAULT, [
            "Wow and flutter: a tape or film transport",
            &format!("The speed wavers by {wow:.2} % slowly{flutter}."),
            "`biphase resolve` takes out the wow. For flutter, clean and service the transport.",
        ]))
    }
}
