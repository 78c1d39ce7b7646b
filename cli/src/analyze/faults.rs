//! The faults that recorded code can have, each with its likely cause and its cure.

use biphase::Rate;
use biphase::measure::Quality;
use biphase::run::{Motion, Run};

use super::Analysis;
use super::figures::Figures;
use super::verdict::{Finding, Weight, finding};
use crate::text::{count, duration};

/// Past this droop, little but a spike is left of each edge.
const SPIKY_PERCENT: f64 = 50.0;
/// libltc, which much other software uses, reads nothing below about this.
const QUIET_DBFS: f64 = -40.0;
/// With less than this, plain threshold readers begin to lose frames.
const NOISY_DB: f64 = 20.0;
/// With less than this, noise alone moves edges by more than ST 12-1 allows.
const EDGES_STEADY_DB: f64 = 35.0;
/// RMS. A good tape recorder stays below it, and a digital one has none.
const UNSTEADY_PERCENT: f64 = 0.05;

/// The worst come first.
pub fn all(analysis: &Analysis, figures: &Figures, run: &Run, quality: &Quality) -> Vec<Finding> {
    let case = Case { analysis, figures, run, quality };
    let signal = [case.high_pass(), case.clipping(), case.low_level(), case.noise()];
    let shape = [case.edges(), case.jitter(), case.long_blocks()];
    let time = [case.speed(), case.unsteadiness(), case.gaps(), case.jumps()];
    let mut findings: Vec<_> = signal.into_iter().chain(shape).chain(time).flatten().collect();
    findings.sort_by_key(|finding| finding.weight);
    findings
}

/// To the two figures that an estimate deserves.
fn hertz(value: f64) -> String {
    match value {
        ..100.0 => format!("{value:.0} Hz"),
        ..995.0 => format!("{:.0}0 Hz", value / 10.0),
        _ => format!("{:.1} kHz", value / 1e3),
    }
}

fn fault_if(is_fault: bool) -> Weight {
    if is_fault { Weight::Fault } else { Weight::Remark }
}

/// A recording with code, and one check for each kind of fault.
struct Case<'a> {
    analysis: &'a Analysis,
    figures: &'a Figures,
    run: &'a Run,
    quality: &'a Quality,
}

#[rustfmt::skip]
impl Case<'_> {
    fn is_spiky(&self) -> bool {
        self.quality.droop_percent > SPIKY_PERCENT
    }

    fn high_pass(&self) -> Option<Finding> {
        let Quality { droop_percent: droop, high_pass_hz, rise_time_us, cell_us, .. } =
            *self.quality;
        // An edge that takes a quarter of a bit rings on into the flat top, and noise tilts it too.
        let is_slow = rise_time_us.is_some_and(|rise| rise > cell_us / 4.0);
        let is_rough = is_slow || self.analysis.is_coarse() || self.quality.snr_db < NOISY_DB;
        let least = if is_rough { 25.0 } else { 5.0 };
        // A spike of a sample or two shows only that the corner is high.
        let highest = f64::from(self.analysis.found.sample_rate) / 8.0;
        let place = if high_pass_hz > highest { "above" } else { "near" };
        let corner = hertz(high_pass_hz.min(highest));
        let corner = format!("as behind a high-pass filter {place} {corner}");
        if self.is_spiky() && is_slow {
            Some(finding("high_passed", Weight::Fault, [
                "High-passed or phase-shifted: a steep filter, as in a telephone or radio link",
                "The wave has lost both flat tops and sharp edges. Many readers fail on such code.",
                "Send the code by a full-range path. For this recording, \
                 `biphase resolve --restripe` writes clean code.",
            ]))
        } else if self.is_spiky() {
            Some(finding("high_passed", Weight::Fault, [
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
            (droop > least).then(|| finding("high_passed", fault_if(droop > 25.0), [
                "High-passed: a low-cut filter, a microphone input or tape in the path",
                &format!("The flat tops sag by {droop:.0} % over a bit, {corner}."),
                "Switch off the input's low-cut or wind filter, or use a line input.",
            ]))
        }
    }

    fn clipping(&self) -> Option<Finding> {
        let clipped = self.quality.clipped_percent;
        (clipped > 1.0).then(|| finding("clipped", Weight::Remark, [
            "Clipped: the input's gain is too high",
            &format!(
                "{clipped:.0} % of the code's samples lie at full scale. It still reads, but loud \
                 code leaks into other channels."
            ),
            "Turn the gain down, or pad the cable, until the code stands near -18 dBFS.",
        ]))
    }

    fn low_level(&self) -> Option<Finding> {
        let level = self.quality.level_dbfs;
        (level < QUIET_DBFS).then(|| finding("quiet", Weight::Fault, [
            "Too quiet: a microphone-level output into a line input, or bleed from another channel",
            &format!("The code stands at {level:.0} dBFS, and other readers may miss it."),
            "Raise the source's level or the input's gain until the code stands near -18 dBFS.",
        ]))
    }

    fn noise(&self) -> Option<Finding> {
        let Quality { snr_db, noise_dbfs, .. } = *self.quality;
        let weight = fault_if(snr_db < NOISY_DB);
        let ratio = format!("The signal-to-noise ratio is {snr_db:.0} dB");
        let lossless = ["flac", "alac", "pcm", "wavpack", "truehd", "mlp", "tta", "ape"];
        let is_lossy = |codec: &&String| !lossless.iter().any(|name| codec.starts_with(name));
        // Spikes have lost most of the code's power, so one fault explains both.
        let enough_db = if self.is_spiky() { 12.0 } else { 30.0 };
        if self.analysis.is_coarse() {
            Some(finding("coarse", Weight::Remark, [
                "Few samples to a bit: a low sample rate, or a high speed",
                "The figures for noise and for the wave's shape are rough, and are not judged.",
                "Record code at 44.1 kHz or more.",
            ]))
        } else if snr_db > enough_db {
            None
        } else if self.analysis.sound().hum_dbfs > noise_dbfs - 3.0 {
            Some(finding("hum", weight, [
                "Hum: a ground loop or an open shield",
                &format!("{ratio}, and most of the noise lies at the mains frequency."),
                "Use a balanced cable or a transformer, or power both ends from one socket.",
            ]))
        } else if let Some(codec) = self.analysis.codec.as_ref().filter(is_lossy) {
            Some(finding("lossy", weight, [
                "Smeared by lossy compression",
                &format!("{ratio}, and the track is compressed as {codec}."),
                "Record PCM audio or a higher bit rate, and read the camera's original file.",
            ]))
        } else {
            Some(finding("noisy", weight, [
                "Noisy: hiss, an echo or other sound shares the channel",
                &format!("{ratio}; all that is not code stands at {noise_dbfs:.0} dBFS."),
                "Give the code a channel of its own, and raise it at the source, not at the input.",
            ]))
        }
    }

    fn edges(&self) -> Option<Finding> {
        // Spikes have no flat top to rise to or to overshoot.
        if self.is_spiky() {
            return None;
        }
        match (self.figures.outside("rise_time_us"), self.figures.outside("overshoot_percent")) {
            (Some(rise @ 50.0..), _) => Some(finding("slow_edges", fault_if(rise > 150.0), [
                "Rounded edges: treble lost to a filter, a long cable, a radio link or tape",
                &format!("An edge takes {rise:.0} µs to rise."),
                "Take any low-pass filter or noise reduction out of the code's path.",
            ])),
            (rise, Some(overshoot)) => Some(finding("ringing", Weight::Remark, [
                match rise {
                    Some(_) => "Ringing: a source with sharp edges, against the converter's filter",
                    None => "Ringing: a transformer, a steep filter or a treble boost",
                },
                &format!("Each edge overshoots by {overshoot:.0} %. Readers seldom mind."),
                "Leave headroom for the peaks, and set any equaliser flat.",
            ])),
            (Some(rise), None) => Some(finding("sharp_edges", Weight::Remark, [
                "Sharp edges: the source does not shape its output",
                &format!("An edge rises in {rise:.0} µs. That reads well, but leaks more."),
                "Keep the code's cable and channel away from those of microphones.",
            ])),
            (None, None) => None,
        }
    }

    fn jitter(&self) -> Option<Finding> {
        let keys = ["cell_error_percent", "mid_edge_error_percent", "adjacent_bit_percent"];
        let worst = keys.iter().filter_map(|key| self.figures.outside(key)).reduce(f64::max)?;
        let jitter = self.quality.timing?.jitter_us;
        let has_other_cause = self.quality.snr_db < EDGES_STEADY_DB || self.is_spiky();
        let is_explained = (has_other_cause && worst < 10.0) || self.unsteadiness().is_some();
        let samples = jitter * 1e-6 * f64::from(self.analysis.found.sample_rate);
        (!is_explained).then(|| finding("jitter", fault_if(worst > 10.0), [
            match samples {
                ..0.45 => "Uneven edges: a source that rounds them to its own clock, or a filter",
                _ => "Uneven edges: an unsteady source, or worn tape",
            },
            &format!("Edges stray by {jitter:.1} µs RMS, and by up to {worst:.1} % of a bit."),
            "Regenerate it before you copy it on: `biphase jam`, or `biphase resolve --restripe`.",
        ]))
    }

    fn speed(&self) -> Option<Finding> {
        let (speed, rate) = (self.run.speed().abs(), self.run.rate());
        let is_near = |ratio: f64| (speed.ln().abs() - ratio.ln()).abs() < 3e-4;
        let off = (speed - 1.0).abs();
        let way = if speed > 1.0 { "fast" } else { "slow" };
        let title = if off <= 100e-6 {
            return (rate == Rate::Fps30Drop).then(|| finding("pulled_up", Weight::Remark, [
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
        Some(finding("speed", Weight::Fault, [
            title,
            &format!("The code runs {amount} {way} of {rate} fps, which is a frame every {slip}."),
            "`biphase resolve` resamples the recording to the code's own speed.",
        ]))
    }

    fn unsteadiness(&self) -> Option<Finding> {
        let (wow, flutter) = (self.quality.wow_percent?, self.quality.flutter_percent);
        // Digital sources that round their edges show up to 0.3 % of flutter, and never wow.
        let flutter = flutter.filter(|flutter| wow > 0.01 || *flutter > 0.3);
        let worst = wow.max(flutter.unwrap_or(0.0));
        let flutter = flutter.map_or(String::new(), |it| format!(", and by {it:.2} % quickly"));
        // Deep in noise, the reader's own error passes for some wow.
        let least = if self.quality.snr_db < 0.0 { 4.0 } else { 1.0 } * UNSTEADY_PERCENT;
        (worst > least).then(|| finding("wow", Weight::Fault, [
            "Wow and flutter: a tape or film transport",
            &format!("The speed wavers by {wow:.2} % slowly{flutter}."),
            "`biphase resolve` takes out the wow. For flutter, clean and service the transport.",
        ]))
    }

    fn gaps(&self) -> Option<Finding> {
        let gaps = self.analysis.found.tally.gaps();
        let dropouts = || gaps.iter().filter(|gap| gap.missing.is_some());
        let longest = dropouts().max_by_key(|gap| gap.missing)?;
        let lost = count(dropouts().filter_map(|gap| gap.missing).sum(), "frame");
        let (dropouts, after) = (count(dropouts().count() as u64, "dropout"), longest.after);
        let length = duration(self.analysis.seconds(longest.end - longest.start));
        Some(finding("dropouts", Weight::Fault, [
            "Dropouts: a loose plug, a radio link or damaged tape",
            &format!("{lost} went missing in {dropouts}; the longest is {length}, after {after}."),
            "The time holds across them. `biphase resolve --restripe` fills them in.",
        ]))
    }

    fn jumps(&self) -> Option<Finding> {
        let tally = &self.analysis.found.tally;
        let (first, second) = (tally.runs().first()?, tally.runs().get(1));
        if tally.runs().iter().any(|run| run.motion() == Motion::Reverse) {
            return Some(finding("reverse", Weight::Fault, [
                "Backward code: reversed audio, or a tape that was wound while it was heard",
                "The address counts down in some or all of the recording.",
                "`biphase read` lists each run and its direction. Sync to one that plays forward.",
            ]));
        }
        let counting = tally.runs().iter().filter(|run| run.motion() != Motion::Held).count();
        let held = tally.runs().iter().find(|run| run.motion() == Motion::Held);
        if let Some(held) = held.filter(|_| counting <= 1) {
            return Some(finding("held", fault_if(counting == 0), [
                "A held address: a film leader, or a generator that counts only while it records",
                &format!("Frame after frame says {}.", held.first().timecode),
                "If it is no leader, set the generator to free run.",
            ]));
        }
        let (jumps, from, to) =
            (count(tally.run_count() - 1, "time"), first.last().timecode, second?.first().timecode);
        Some(finding("jumps", Weight::Fault, [
            "Jumps: an edit, a restarted generator, or samples lost by the recorder",
            &format!("The time breaks {jumps}, first from {from} to {to}, so no one stamp fits."),
            "`biphase stamp --split` writes a file for each run.",
        ]))
    }

    fn long_blocks(&self) -> Option<Finding> {
        let length = self.figures.outside("block_percent")?;
        Some(finding("long_blocks", Weight::Fault, [
            "Long blocks: they reach into the gap at the frame line",
            &format!("A block fills {length:.0} % of its frame."),
            "Raise the recorder's bit rate, so that a block fills 90 % or less.",
        ]))
    }
}
