//! Holds the audio against the frames that were read from it.

use alloc::vec::Vec;
use core::f64::consts::TAU;

use super::edges::Edges;
use super::sampled::{Sampled, mean, median};
use super::shape::Shape;
use super::speed::{SpeedPoint, Speeds};
use super::trace::Trace;
use super::{noise, power_to_db};
use crate::setting::check_sample_rate;
use crate::{Code, Frame, SettingError, read};

/// How many frames are studied closely, spread over the whole audio.
const STUDIED: usize = 256;
/// Beyond the reader's look-ahead: room for the slowest frame, and for the caller's blocks.
const SPARE_SECONDS: f64 = 4.0;
const WORST_SNR_DB: f64 = -20.0;
/// With more noise than this, an edge's shape and place tell of the noise and not of the code.
const CLEAR_SNR_DB: f64 = 15.0;
/// Converters stop here or just short of it. Float audio that goes past it is not clipped.
const FULL_SCALE: core::ops::RangeInclusive<f32> = 0.985..=1.0;

/// How evenly edges lie. Each figure is that of the median frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// How far an edge strays from its neighbours' clock, RMS.
    pub jitter_us: f64,
    /// The most that a cell differs from the frame's mean cell. ST 12-1 allows 1.
    pub cell_error_percent: f64,
    /// The most that a 1 bit's middle edge is off centre, in percent of a cell. ST 12-1 allows 0.5.
    pub mid_edge_error_percent: f64,
    /// The most that a bit differs from the next. RP 136 allows 5.
    pub adjacent_bit_percent: f64,
}

/// What a [`Meter`] found. A figure is `None` where the audio does not allow it to be measured.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// Half the height of an edge: for a square wave, the level of its flat tops.
    pub level_dbfs: f64,
    /// The RMS level of all that is not code.
    pub noise_dbfs: f64,
    /// The code's power over the noise's, from -20 to 60 dB.
    pub snr_db: f64,
    /// The share of the code's samples that lie at full scale.
    pub clipped_percent: f64,
    /// From 10 % to 90 % of an edge.
    pub rise_time_us: Option<f64>,
    /// How far an edge passes its new level, in percent of its height.
    pub overshoot_percent: Option<f64>,
    /// How far the level sags over a 0 bit, in percent of an edge's height: 100 for bare spikes.
    pub droop_percent: f64,
    /// The corner of the first-order high-pass filter that would cause that droop.
    pub high_pass_hz: f64,
    /// How evenly the edges lie.
    pub timing: Option<Timing>,
    /// The change in speed from 0.5 to 6 Hz, RMS and unweighted.
    pub wow_percent: Option<f64>,
    /// The change in speed from 6 to 100 Hz, RMS and unweighted.
    pub flutter_percent: Option<f64>,
    /// The share of its frame that a type B block fills. RP 136 allows 90.
    pub block_percent: Option<f64>,
    /// The length of a bit.
    pub cell_us: f64,
    /// The speed from each frame to the next, in at most a thousand points.
    pub speeds: Vec<SpeedPoint>,
    /// The first [`Quality::WAVEFORM_CELLS`] cells of a typical frame, in even steps.
    pub waveform: Vec<f32>,
    /// Traces from all through the audio, each from half a cell before a bit to half a cell after.
    pub eye: Vec<Vec<f32>>,
}

impl Quality {
    /// The highest signal-to-noise ratio that is stated: the method's own errors are not far off.
    pub const BEST_SNR_DB: f64 = 60.0;

    /// How many cells [`Quality::waveform`] shows.
    pub const WAVEFORM_CELLS: usize = 24;
}

/// Measures the code in one channel, in fixed memory.
///
/// Give it each block of audio, and then the frames that a [`Reader`](crate::Reader) reports for
/// that block. It allocates as it works, so it is not for an audio thread.
///
/// ```
/// use biphase::generate::{Generator, Settings};
/// use biphase::{Reader, measure::Meter, read};
///
/// let mut audio = vec![0.0; 48_000];
/// Generator::new(Settings::default())?.render(0, &mut audio);
///
/// let mut reader = Reader::new(read::Settings::file(48_000))?;
/// let mut meter = Meter::new(48_000)?;
/// for block in audio.chunks(4096) {
///     meter.write(block);
///     reader.write(block, |frame| meter.push(&frame));
/// }
/// reader.finish(|frame| meter.push(&frame));
/// let quality = meter.finish().expect("there is code");
/// assert_eq!(quality.level_dbfs.round(), -18.0);
/// assert_eq!(quality.rise_time_us.map(f64::round), Some(40.0));
/// # Ok::<(), biphase::SettingError>(())
/// ```
pub struct Meter {
    sample_rate: u32,
    trace: Trace,
    studies: Sampled<Study>,
    speeds: Speeds,
}

impl Meter {
    /// Fails for a sample rate outside [`SAMPLE_RATES`](crate::SAMPLE_RATES).
    pub fn new(sample_rate: u32) -> Result<Self, SettingError> {
        check_sample_rate(sample_rate)?;
        let seconds = read::Settings::file(sample_rate).lookahead_seconds + SPARE_SECONDS;
        Ok(Self {
            sample_rate,
            trace: Trace::new((seconds * f64::from(sample_rate)) as usize),
            studies: Sampled::new(STUDIED),
            speeds: Speeds::new(sample_rate),
        })
    }

    /// Takes the next samples, at most a second of them at a time.
    pub fn write(&mut self, samples: &[f32]) {
        self.trace.extend(samples);
    }

    /// Takes the next frame, which must not be older than a file reader's look-ahead allows.
    pub fn push(&mut self, frame: &Frame) {
        if self.trace.reaches_back_to(frame.start) {
            let edges = Edges::find(frame, &self.trace);
            self.speeds.push(frame, &edges);
            self.studies.offer(|| Study::of(frame, &edges, &self.trace, self.sample_rate));
        }
    }

    /// The figures, or `None` if there were no frames.
    pub fn finish(self) -> Option<Quality> {
        let studies = self.studies.items();
        let typical = |figure: fn(&Study) -> f64| median(studies.iter().map(figure));
        let (rms, cell_us) = (typical(|study| study.rms)?, typical(|study| study.cell_us)?);
        let noise_share = typical(|study| study.noise_share)?;
        let snr_db = power_to_db(1.0 / noise_share - 1.0).clamp(WORST_SNR_DB, Quality::BEST_SNR_DB);
        let clear = snr_db >= CLEAR_SNR_DB;
        let edge = Shape::mean(studies.iter().map(|study| &study.shape)).figures();
        let timing = typical_timing(studies).filter(|_| clear);
        let blocks = || studies.iter().filter_map(|study| study.block_percent);
        let (speeds, unsteadiness) = self.speeds.finish();
        // A block may lie anywhere in its frame, so its place says nothing of the transport.
        let unsteadiness = unsteadiness.filter(|_| blocks().count() == 0);
        let off_typical = |study: &&Study| (1e6 * (study.noise_share - noise_share).abs()) as u64;
        Some(Quality {
            level_dbfs: power_to_db((rms * edge.height / 2.0).powi(2)),
            noise_dbfs: power_to_db(rms * rms * noise_share),
            snr_db,
            clipped_percent: 100.0 * mean(studies.iter().map(|study| study.clipped_share)),
            rise_time_us: edge.rise.filter(|_| clear).map(|cells| cells * cell_us),
            overshoot_percent: edge.rise.filter(|_| clear).map(|_| 100.0 * edge.overshoot),
            droop_percent: 100.0 * (edge.decay / 2.0).tanh(),
            high_pass_hz: edge.decay * 1e6 / (TAU * cell_us),
            timing,
            wow_percent: unsteadiness.map(|[wow, _]| wow),
            flutter_percent: unsteadiness.filter(|_| timing.is_some()).map(|[_, flutter]| flutter),
            block_percent: median(blocks()),
            cell_us,
            waveform: studies[studies.len() / 2..].iter().min_by_key(off_typical)?.waveform.clone(),
            eye: studies.iter().map(|study| study.eye.clone()).collect(),
            speeds,
        })
    }
}

fn typical_timing(studies: &[Study]) -> Option<Timing> {
    let timings = || studies.iter().filter_map(|study| study.timing);
    let typical = |figure: fn(Timing) -> f64| median(timings().map(figure));
    let timing = Timing {
        jitter_us: typical(|timing| timing.jitter_us)?,
        cell_error_percent: typical(|timing| timing.cell_error_percent)?,
        mid_edge_error_percent: typical(|timing| timing.mid_edge_error_percent)?,
        adjacent_bit_percent: typical(|timing| timing.adjacent_bit_percent)?,
    };
    (2 * timings().count() > studies.len()).then_some(timing)
}

/// All that is measured of one frame.
struct Study {
    rms: f64,
    noise_share: f64,
    clipped_share: f64,
    cell_us: f64,
    block_percent: Option<f64>,
    timing: Option<Timing>,
    /// In units of `rms`, so that loud and quiet frames count alike.
    shape: Shape,
    waveform: Vec<f32>,
    eye: Vec<f32>,
}

impl Study {
    fn of(frame: &Frame, edges: &Edges, trace: &Trace, sample_rate: u32) -> Self {
        const POINTS_PER_HALF_CELL: usize = 24;
        let samples = trace.between(frame.start, frame.end);
        let values = || samples.iter().map(|&sample| f64::from(sample));
        let offset = mean(values());
        let power = mean(values().map(|value| (value - offset).powi(2))).max(1e-30);
        let clipped = samples.iter().map(|x| u8::from(FULL_SCALE.contains(&x.abs())).into());
        let draw = |from: f64, halves: usize| {
            let step = edges.half_cell / POINTS_PER_HALF_CELL as f64;
            let points = 0..=halves * POINTS_PER_HALF_CELL;
            points.map(|point| trace.at(from + point as f64 * step) as f32).collect()
        };
        // A prime, so that evenly spaced frames still show every bit.
        const EYE_CELLS: u32 = 73;
        let eye_cell = 3 + (frame.timecode.count() % EYE_CELLS) as usize;
        let frame_length =
            frame.timecode.rate().word_rate().samples_per_frame(sample_rate) / frame.speed.abs();
        Self {
            rms: power.sqrt(),
            noise_share: noise::power(edges, trace) / power,
            clipped_share: if samples.iter().any(|x| x.abs() > 1.0) { 0.0 } else { mean(clipped) },
            cell_us: 2e6 * edges.half_cell / f64::from(sample_rate),
            block_percent: (frame.code == Code::Block)
                .then(|| 100.0 * (frame.end - frame.start) / frame_length),
            timing: edges.timing(sample_rate),
            shape: Shape::of(edges, trace, offset, power.sqrt()),
            waveform: draw(frame.start, 2 * Quality::WAVEFORM_CELLS),
            eye: draw(edges.middle(2 * eye_cell) - 1.5 * edges.half_cell, 4),
        }
    }
}
