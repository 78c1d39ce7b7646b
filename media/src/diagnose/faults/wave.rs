//! The code's level, and the shape of its wave.

use std::ops::Range;

use biphase::measure::{Interference, Quality, QualityPoint, ShapePoint};

use super::case::{Case, NOISY_DB};
use crate::diagnose::finding::{FAULT, Finding, REMARK, Span, finding};

/// Past this droop, little but a spike is left of each edge.
const SPIKY_PERCENT: f64 = 50.0;
/// Past this droop, or this rise time, readers begin to fail.
const HARMFUL_DROOP_PERCENT: f64 = 25.0;
const HARMFUL_RISE_US: f64 = 150.0;
/// libltc, which much other software uses, reads nothing below about this.
const QUIET_DBFS: f64 = -40.0;
/// With less than this, noise alone moves edges by more than ST 12-1 allows.
const EDGES_STEADY_DB: f64 = 35.0;
/// A change of level that no steady path makes.
const LEVEL_STEP_DB: f64 = 6.0;

/// To the two figures that an estimate deserves.
fn hertz(value: f64) -> String {
    match value {
        ..100.0 => format!("{value:.0} Hz"),
        ..995.0 => format!("{:.0}0 Hz", value / 10.0),
        _ => format!("{:.1} kHz", value / 1e3),
    }
}

#[rustfmt::skip]
impl Case<'_> {
    pub(super) fn is_spiky(&self) -> bool {
        self.quality.droop_percent > SPIKY_PERCENT
    }

    /// Whether an edge takes so long that it runs on into the flat top.
    pub(super) fn is_slow(&self) -> bool {
        /// Spikes have more of their power than this above three times the bit rate.
        const TREBLE_SHARE: f64 = 0.03;
        let (Quality { rise_time_us, cell_us, .. }, sound) = (self.quality, self.analysis.sound());
        // Louder sound would hide the code's treble, and a low sample rate leaves no room for it.
        let treble_hz = 3e6 / cell_us;
        let shows = self.is_spiky() && self.quality.snr_db > 6.0 && 3.0 * treble_hz < self.analysis.found.sample_rate.into();
        rise_time_us.is_some_and(|rise| rise > cell_us / 4.0) || (shows && sound.share_above(treble_hz) < TREBLE_SHARE)
    }

    fn points(&self, shows: impl Fn(&QualityPoint) -> bool) -> Vec<Span> {
        self.part(self.quality.history.iter().filter(|it| shows(it)).map(|it| it.start..it.end), 1.0)
    }

    /// The worst of a figure, and its spans, where some sections are past `limit` and some are
    /// well within it.
    fn in_sections(&self, figure: fn(&ShapePoint) -> Option<f64>, limit: f64) -> Option<(f64, Vec<Span>)> {
        let sections = || self.quality.shapes.iter().filter_map(|it| Some((figure(it)?, it.start..it.end)));
        sections().zip(sections().skip(1)).find(|(a, b)| a.0.max(b.0) < limit / 3.0)?;
        let past = || sections().filter(|(value, _)| *value > limit);
        let spans = Some(self.part(past().map(|it| it.1), 1.0)).filter(|spans| !spans.is_empty());
        past().map(|it| it.0).reduce(f64::max).zip(spans)
    }

    /// Only the edges of code pass from one wire to its neighbour, and only faintly.
    pub(super) fn bleed(&self) -> Option<Finding> {
        let is_over = |sound, snr_db: Option<f64>| sound == Interference::Programme && snr_db < Some(0.0);
        let is_under = self.heard.iter().any(|heard| is_over(heard.sound, heard.snr_db));
        let level = self.quality.level_dbfs;
        (self.is_spiky() && !self.is_slow() && (is_under || level < QUIET_DBFS)).then(|| finding("bleed", FAULT, [
            "Bleed: the code only leaks into this channel from another",
            &format!(
                "A spike is all that is left of each edge, at {level:.0} dBFS{}. Other readers \
                 will not read it.",
                if is_under { ", under speech or music" } else { "" }
            ),
            "Look for the channel or file that has the code itself, or check for a broken wire. To \
             keep code out of the sound, lower it and part the cables.",
        ]))
    }

    pub(super) fn high_pass(&self) -> Option<Finding> {
        const CURE: &str = "Switch off the input's low-cut or wind filter, or use a line input.";
        const TITLE: &str = "High-passed: a low-cut filter, a microphone input or tape in the path";
        if let Some((droop, spans)) = self.in_sections(|it| Some(it.droop_percent), HARMFUL_DROOP_PERCENT) {
            let evidence = format!("The flat tops sag by up to {droop:.0} % over a bit.");
            return Some(finding("high_passed", FAULT, [TITLE, &evidence, CURE]).during(spans));
        }
        let Quality { droop_percent: droop, high_pass_hz, .. } = *self.quality;
        let is_slow = self.is_slow();
        // Noise tilts the flat top.
        let is_rough = self.analysis.is_coarse() || self.quality.snr_db < NOISY_DB;
        let least = if is_rough { HARMFUL_DROOP_PERCENT } else { 5.0 };
        // A spike of a sample or two shows only that the corner is high.
        let highest = f64::from(self.analysis.found.sample_rate) / 8.0;
        let place = if high_pass_hz > highest { "above" } else { "near" };
        let corner = hertz(high_pass_hz.min(highest));
        let corner = format!("as behind a high-pass filter {place} {corner}");
        if self.is_spiky() && is_slow {
            Some(finding("high_passed", FAULT, [
                "High-passed or phase-shifted: a steep filter, as in a telephone or radio link",
                "The wave has lost both flat tops and sharp edges. Many readers fail on such code.",
                "Send the code by a full-range path. For this recording, \
                 `biphase resolve --restripe` writes clean code.",
            ]))
        } else if self.is_spiky() {
            Some(finding("high_passed", FAULT, [
                "High-passed: a line output into a microphone input",
                &format!(
                    "Little but a spike is left of each edge, {corner}. A coupling capacitor that \
                     is too small for the input does this; so does a broken wire, or code that \
                     only leaks in from another channel. Many readers fail on such code."
                ),
                "Use a line input, or a padded cable that is made for this input, and check the \
                 adapter. For this recording, `biphase resolve --restripe` writes clean code.",
            ]))
        } else {
            let evidence = format!("The flat tops sag by {droop:.0} % over a bit, {corner}.");
            // Slow edges leave no flat top that could sag.
            (droop > least && !is_slow).then(|| finding("high_passed", droop > HARMFUL_DROOP_PERCENT, [TITLE, &evidence, CURE]))
        }
    }

    pub(super) fn clipping(&self) -> Option<Finding> {
        let is_clipped = |point: &QualityPoint| point.clipped_percent > 1.0;
        let points = self.quality.history.iter().filter(|point| is_clipped(point));
        let clipped = points.map(|point| point.clipped_percent).reduce(f64::max)?;
        Some(finding("clipped", REMARK, [
            "Clipped: the input's gain is too high",
            &format!(
                "Up to {clipped:.0} % of the samples lie at full scale. Clipped code still reads, \
                 but loud code leaks into other channels."
            ),
            "Turn the gain down, or pad the cable, until the code stands near -18 dBFS.",
        ]).during(self.points(is_clipped)))
    }

    /// The code's level at each point where little else is heard.
    fn levels(&self) -> impl Iterator<Item = (f64, &QualityPoint)> + Clone {
        let clear = self.quality.history.iter().filter(|point| point.snr_db > NOISY_DB);
        clear.filter_map(|point| Some((point.level_dbfs?, point)))
    }

    pub(super) fn level_steps(&self) -> Vec<Range<f64>> {
        let pairs = self.levels().zip(self.levels().skip(1));
        let steps = pairs.filter(|(a, b)| (a.0 - b.0).abs() > LEVEL_STEP_DB);
        steps.map(|((_, before), (_, after))| before.start..after.end).collect()
    }

    pub(super) fn level(&self) -> Option<Finding> {
        let levels = || self.levels().map(|(level, _)| level);
        let range = levels().reduce(f64::min).zip(levels().reduce(f64::max));
        // A filter takes power from the code without turning it down, and so does a high speed.
        let is_gain = self.in_sections(|it| Some(it.droop_percent), HARMFUL_DROOP_PERCENT).is_none() && !self.is_shuttled();
        if let Some((low, high)) = range.filter(|(low, high)| is_gain && high - low > LEVEL_STEP_DB) {
            let is_low = |point: &QualityPoint| point.level_dbfs.is_some_and(|it| it < high - LEVEL_STEP_DB);
            return Some(finding("level_changes", low < QUIET_DBFS, [
                "The level changes: an automatic gain control, a moved fader or an edit",
                &format!("The code ranges from {low:.0} to {:.0} dBFS.", high.round() + 0.0),
                "Set the input's gain by hand, with the code near -18 dBFS, and leave it.",
            ]).during(self.points(is_low)));
        }
        let level = self.quality.level_dbfs;
        // Under louder sound, the input's gain is set for that sound.
        (level < QUIET_DBFS && self.analysis.sound().rms_dbfs < QUIET_DBFS + 6.0).then(|| finding("quiet", FAULT, [
            "Too quiet: a microphone-level output into a line input, or a gain that is set too low",
            &format!("The code stands at {level:.0} dBFS, and other readers may miss it."),
            "Raise the source's level or the input's gain until the code stands near -18 dBFS.",
        ]))
    }

    pub(super) fn dc_offset(&self) -> Option<Finding> {
        let offset = self.analysis.sound().dc_offset;
        let share = offset.abs() / 10_f64.powf(self.quality.level_dbfs / 20.0);
        (share > 0.5 && offset.abs() > 0.01).then(|| finding("dc_offset", REMARK, [
            "Off centre: a logic-level source, or an input that passes DC",
            &format!("The wave's middle lies at {offset:.2} of full scale. Simple readers expect 0."),
            "Put a capacitor or a transformer in the path.",
        ]))
    }

    pub(super) fn coarse(&self) -> Option<Finding> {
        self.analysis.is_coarse().then(|| finding("coarse", REMARK, [
            "Few samples to a bit: a low sample rate, or a high speed",
            "The figures for noise and for the wave's shape are rough, and are not judged.",
            "Record code at 44.1 kHz or more.",
        ]))
    }

    pub(super) fn edges(&self) -> Option<Finding> {
        // Spikes have no flat top to rise to or to overshoot.
        if self.is_spiky() {
            return None;
        }
        let (worst, spans) = self.in_sections(|it| it.rise_time_us, HARMFUL_RISE_US).filter(|_| !self.is_shuttled()).unzip();
        match (worst.or(self.figures.outside("rise_time_us")), self.figures.outside("overshoot_percent")) {
            (Some(rise @ 50.0..), _) => Some(finding("slow_edges", rise > HARMFUL_RISE_US, [
                "Rounded edges: treble lost to a filter, a long cable, a radio link or tape",
                &format!("An edge takes {rise:.0} µs to rise."),
                "Take any low-pass filter or noise reduction out of the code's path.",
            ]).during(spans.unwrap_or_default())),
            (rise, Some(overshoot)) => Some(finding("ringing", REMARK, [
                match rise {
                    Some(_) => "Ringing: a source with sharp edges, against the converter's filter",
                    None => "Ringing: a transformer, a steep filter or a treble boost",
                },
                &format!("Each edge overshoots by {overshoot:.0} %. Readers seldom mind."),
                "Leave headroom for the peaks, and set any equaliser flat.",
            ])),
            (Some(rise), None) => Some(finding("sharp_edges", REMARK, [
                "Sharp edges: the source does not shape its output",
                &format!("An edge rises in {rise:.0} µs. That reads well, but leaks more."),
                "Keep the code's cable and channel away from those of microphones.",
            ])),
            (None, None) => None,
        }
    }

    pub(super) fn jitter(&self) -> Option<Finding> {
        let keys = ["cell_error_percent", "mid_edge_error_percent", "adjacent_bit_percent"];
        let worst = keys.iter().filter_map(|key| self.figures.outside(key)).reduce(f64::max)?;
        let jitter = self.quality.timing?.jitter_us;
        let has_other_cause = self.quality.snr_db < EDGES_STEADY_DB;
        let is_explained = (has_other_cause && worst < 10.0) || self.is_spiky() || self.unsteadiness().is_some() || self.is_shuttled();
        let samples = jitter * 1e-6 * f64::from(self.analysis.found.sample_rate);
        (!is_explained).then(|| finding("jitter", worst > 10.0, [
            match samples {
                ..0.45 => "Uneven edges: a source that rounds them to its own clock, or a filter",
                _ => "Uneven edges: an unsteady source, or worn tape",
            },
            &format!("Edges stray by {jitter:.1} µs RMS, and by up to {worst:.1} % of a bit."),
            "Regenerate it before you copy it on: `biphase jam`, or `biphase resolve --restripe`.",
        ]))
    }

    pub(super) fn long_blocks(&self) -> Option<Finding> {
        let length = self.figures.outside("block_percent")?;
        Some(finding("long_blocks", FAULT, [
            "Long blocks: they reach into the gap at the frame line",
            &format!("A block fills {length:.0} % of its frame."),
            "Raise the recorder's bit rate, so that a block fills 90 % or less.",
        ]))
    }
}
