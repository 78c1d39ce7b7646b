//! Tells what shares a channel with the code, from what is left when the code is taken away.

use alloc::vec::Vec;

use super::fitted::Fitted;
use super::noise::{BEHIND, dot};
use super::sampled::{mean, median, quantile};
use super::spectrum::PowerSpectrum;
use super::trace::Trace;
use super::{hann, power_to_db};

/// The audio is fitted at up to this many points of each half cell: every sample, at 48 kHz.
const MOST_PHASES: usize = 12;

// The thresholds are fitted: each lies between the values that the kinds of sound give.
/// The share of the power in the mains' harmonics, or in one tone.
const MAINS_SHARE: f64 = 0.45;
const TONE_SHARE: f64 = 0.6;
/// Mean fourth power over squared mean power: 1 for a square wave, 3 for noise, 10 for speech.
const TWO_LEVEL_KURTOSIS: f64 = 1.8;
const CLICKS_KURTOSIS: f64 = 40.0;
/// How far the level ranges from frame to frame in a steady sound.
const STEADY_DB: f64 = 6.0;
/// The correlation of the residual's spectrum with the code's.
const LIKE_CODE: f64 = 0.78;
/// How many decibels the residual's spectrum rises for each of the code's. White noise gives none.
const FOLLOWS_CODE: f64 = 0.3;
/// The correlation of one frame's residual with the next's, where bits that repeat are its cause.
const REPEATS: f64 = 0.5;
const TONE_REPEATS: f64 = 0.8;
/// The share of the residual that one late copy of the code explains.
const ECHO_SHARE: f64 = 0.6;

/// What is heard beside the code.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Interference {
    /// A steady sound with no pitch.
    Noise,
    /// Sound below the pitch of any voice.
    Rumble,
    /// The first harmonics of the mains, whose frequency this is.
    Hum(f64),
    /// Many harmonics of the mains.
    Buzz(f64),
    /// One tone, at this many hertz.
    Tone(f64),
    /// Speech or music.
    Programme,
    /// Short, sharp sounds.
    Clicks,
    /// One late copy of the code.
    Echo,
    /// Many late copies, as in a room.
    Reverberation,
    /// Code with other bits.
    OtherCode,
    /// Noise that follows the code's own spectrum, as a lossy codec's does. A long
    /// reverberation can pass for it.
    Codec,
}

impl Interference {
    /// What is heard in about a third of a second of frames, in order. There must be at least one.
    pub(super) fn within(frames: &[Fitted], trace: &Trace, sample_rate: f64) -> Self {
        let half_cell = mean(frames.iter().map(|it| it.edges.half_cell));
        let parts = Separated::of(frames, half_cell, trace);
        let [code, rest] = powers([&parts.code, &parts.rest]);
        let spectrum = |bins| PowerSpectrum {
            bins,
            bin_hz: sample_rate / parts.step / (2 * (rest.len() - 1)) as f64,
            resolution_hz: sample_rate / parts.step / parts.rest.len() as f64,
        };
        let (code, rest) = (spectrum(&code), spectrum(&rest));
        // The holes between frames spread this much of a line's power to other frequencies.
        let kept =
            parts.frames.iter().map(Vec::len).sum::<usize>() as f64 / parts.rest.len() as f64;
        let (mains, (pitch, tone_share)) = (rest.mains(), rest.tone());
        let (is_steady, kurtosis) = (parts.range_db() < STEADY_DB, parts.kurtosis());
        let is_mains = is_steady && mains.share > MAINS_SHARE * kept;
        let (likeness, slope) = likeness(&code, &rest, sample_rate / half_cell / 2.0);
        let is_like_code = is_steady && likeness > LIKE_CODE && slope > FOLLOWS_CODE;
        let is_tone = is_steady && tone_share > TONE_SHARE * kept && pitch > 3.5 * mains.hertz;
        // The fit takes a part of a tone at the pitch of 0 bits, and spreads the rest a little.
        let near_share = rest.power_in(0.8 * pitch..1.2 * pitch) / rest.total();
        let is_spread_tone =
            is_steady && near_share > TONE_SHARE && repetition(frames) > TONE_REPEATS;
        let tests = [
            (is_mains && !mains.is_buzz, Self::Hum(mains.hertz)),
            (rest.is_rumble(), Self::Rumble),
            (is_tone, Self::Tone(pitch)),
            (is_mains, Self::Buzz(mains.hertz)),
            (is_steady && echo_share(frames) > ECHO_SHARE, Self::Echo),
            (is_steady && kurtosis < TWO_LEVEL_KURTOSIS, Self::OtherCode),
            (is_spread_tone, Self::Tone(pitch)),
            (is_like_code && repetition(frames) > REPEATS, Self::Reverberation),
            (rest.is_pitched() && !is_like_code, Self::Programme),
            (is_like_code, Self::Codec),
            (is_steady, Self::Noise),
            (kurtosis > CLICKS_KURTOSIS, Self::Clicks),
        ];
        tests.into_iter().find(|test| test.0).map_or(Self::Programme, |test| test.1)
    }

    /// Whether it is made of time code, this or another.
    pub fn is_of_code(self) -> bool {
        matches!(self, Self::Echo | Self::Reverberation | Self::OtherCode | Self::Codec)
    }

    /// Whether both are of one kind, whatever their pitch.
    pub fn is_like(self, other: Self) -> bool {
        core::mem::discriminant(&self) == core::mem::discriminant(&other)
    }
}

/// The ideal code of some frames and the residual of their audio, at even steps. Where nothing was fitted both are 0.
struct Separated {
    /// In samples.
    step: f64,
    code: Vec<f64>,
    rest: Vec<f64>,
    /// The residual again, frame by frame and without those holes.
    frames: Vec<Vec<f64>>,
}

/// The power in each bin of two signals of one length, under a Hann window.
fn powers(signals: [&[f64]; 2]) -> [Vec<f64>; 2] {
    let fft = biphase_fft::real_forward(signals[0].len().next_power_of_two());
    signals.map(|values| {
        let windowed = |(at, value): (usize, &f64)| (value * hann(at, values.len())) as f32;
        let mut input: Vec<f32> = values.iter().enumerate().map(windowed).collect();
        input.resize(fft.len(), 0.0);
        let mut bins = fft.make_output_vec();
        fft.process(&mut input, &mut bins).expect("the lengths are the plan's");
        bins.iter().map(|bin| f64::from(bin.re).powi(2) + f64::from(bin.im).powi(2)).collect()
    })
}

impl Separated {
    fn of(frames: &[Fitted], half_cell: f64, trace: &Trace) -> Self {
        let phases = (half_cell.round() as usize).clamp(1, MOST_PHASES);
        let (first, step) = (frames[0].frame.start, (half_cell / phases as f64).max(0.5));
        let length = ((frames[frames.len() - 1].frame.end - first) / step) as usize + 2;
        let (code, rest) = (alloc::vec![0.0; length], alloc::vec![0.0; length]);
        let mut parts = Self { step, code, rest, frames: Vec::new() };
        for Fitted { edges, fit, .. } in frames {
            let middles = edges.steady_middles();
            let mut in_order = alloc::vec![0.0; phases * fit.halves.len()];
            for phase in 0..phases {
                let offset = ((phase as f64 + 0.5) / phases as f64 - 0.5) * edges.half_cell;
                let places: Vec<f64> = fit.halves.clone().map(|it| middles[it] + offset).collect();
                let audio = places.iter().map(|&place| trace.at(place));
                for (half, rest) in fit.residual(audio).into_iter().enumerate() {
                    let index = (((places[half] - first) / step) as usize).min(length - 1);
                    (parts.code[index], parts.rest[index]) =
                        (edges.levels[fit.halves.start + half], rest);
                    in_order[half * phases + phase] = rest;
                }
            }
            parts.frames.push(in_order);
        }
        parts
    }

    fn kurtosis(&self) -> f64 {
        let moment = |power: i32| mean(self.frames.iter().flatten().map(|value| value.powi(power)));
        moment(4) / moment(2).powi(2)
    }

    /// How far the residual's level ranges between frames, each about two cycles of the mains.
    fn range_db(&self) -> f64 {
        let levels = || self.frames.iter().map(|it| power_to_db(dot(it, it) / it.len() as f64));
        let level = |share| quantile(levels(), share).unwrap_or_default();
        level(0.9) - level(0.1)
    }
}

/// How the residual's levels go with the code's, in bands up to twice the bit rate: their
/// correlation, and the slope of one against the other.
fn likeness(code: &PowerSpectrum, rest: &PowerSpectrum, bit_hz: f64) -> (f64, f64) {
    const BANDS: usize = 16;
    let [code, rest] = [code, rest].map(|spectrum| {
        let width = 2.0 * bit_hz / BANDS as f64;
        let band = |index: usize| index as f64 * width..(index + 1) as f64 * width;
        let levels: Vec<f64> =
            (0..BANDS).map(|it| power_to_db(spectrum.power_in(band(it)))).collect();
        let middle = mean(levels.iter().copied());
        levels.into_iter().map(|level| level - middle).collect::<Vec<_>>()
    });
    (correlation(&code, &rest), dot(&code, &rest) / dot(&code, &code))
}

fn correlation(one: &[f64], other: &[f64]) -> f64 {
    dot(one, other) / (dot(one, one) * dot(other, other)).sqrt().max(f64::MIN_POSITIVE)
}

/// How alike the residuals of neighbouring frames are. Most bits are the same in both.
fn repetition(frames: &[Fitted]) -> f64 {
    let pairs = frames.array_windows().map(|[a, b]| correlation(&a.residual, &b.residual).abs());
    median(pairs).unwrap_or_default()
}

/// The share of the last frame's residual that the code's own bits explain at one earlier time.
fn echo_share(frames: &[Fitted]) -> f64 {
    /// Only the likeliest delays are fitted in full.
    const CANDIDATES: usize = 8;
    let Some(Fitted { edges, fit, residual, .. }) = frames.last() else { return 0.0 };
    let levels: Vec<f64> = frames.iter().flat_map(|it| &it.edges.levels).copied().collect();
    let own = levels.len() - edges.levels.len() + fit.halves.start;
    let late = |lag: usize| &levels[own - lag..][..residual.len()];
    let mut lags: Vec<_> =
        (BEHIND + 1..=own).map(|lag| (dot(late(lag), residual).abs(), lag)).collect();
    lags.sort_by(|a, b| b.0.total_cmp(&a.0));
    let share = |(_, lag): &(f64, usize)| {
        correlation(&fit.residual(late(*lag).iter().copied()), residual).powi(2)
    };
    lags.iter().take(CANDIDATES).map(share).fold(0.0, f64::max)
}
