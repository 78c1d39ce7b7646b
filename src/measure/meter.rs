//! Holds the audio against the frames that were read from it.

use alloc::vec::Vec;
use core::f64::consts::TAU;
use core::fmt;
use core::ops::Range;

use super::continuity::{Continuity, LONGEST_GAP_SECONDS, Slip};
use super::dropouts::Dropouts;
use super::edges::Timing;
use super::events::Events;
use super::fitted::Fitted;
use super::history::{QualityLog, QualityPoint};
use super::labels::{Labels, WrongLabel};
use super::sampled::{Sampled, mean, median, quantile};
use super::shape::Shape;
use super::speed::{SpeedPoint, Speeds};
use super::study::{Study, WAVEFORM_CELLS};
use super::trace::Trace;
use super::{BEST_SNR_DB, CLEAN_SNR_DB, WORST_SNR_DB, power_to_db};
use crate::setting::check_sample_rate;
use crate::{Frame, SettingError, read};

/// How many frames are studied closely, spread over the whole audio.
const STUDIED: usize = 256;
/// Beyond the reader's look-ahead: room for the slowest frame, and for the caller's blocks.
const SPARE_SECONDS: f64 = 4.0;
/// With more noise than this, an edge's shape and place tell of the noise and not of the code.
const CLEAR_SNR_DB: f64 = 15.0;
/// So many studied frames give a mean edge that is sure enough to judge.
const SECTION_STUDIES: usize = 8;

/// The mean edge over a section of the audio: one of at most 32.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShapePoint {
    /// The position where the section begins.
    pub start: f64,
    /// The position where it ends.
    pub end: f64,
    /// As [`Quality::droop_percent`].
    pub droop_percent: f64,
    /// As [`Quality::rise_time_us`].
    pub rise_time_us: Option<f64>,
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
    /// The quality along the audio, in at most a thousand points. They cover the frames and the
    /// gaps of up to two seconds between them, but not the dropouts.
    pub history: Vec<QualityPoint>,
    /// The shape of an edge along the audio, where noise does not hide it.
    pub shapes: Vec<ShapePoint>,
    /// The positions between which the signal is lost, for up to two seconds.
    pub dropouts: Events<Range<f64>>,
    /// Where samples were added or lost.
    pub slips: Events<Slip>,
    /// Where the source sent another label than the one that was due.
    pub wrong_labels: Events<WrongLabel>,
    /// As [`Meter::late_frames`].
    pub late_frames: u64,
}

impl Quality {
    /// The highest signal-to-noise ratio that is stated: the method's own errors are not far off.
    pub const BEST_SNR_DB: f64 = BEST_SNR_DB;

    /// With a signal-to-noise ratio of this or more, what else is in the channel is not named.
    pub const CLEAN_SNR_DB: f64 = CLEAN_SNR_DB;

    /// How many cells [`Quality::waveform`] shows.
    pub const WAVEFORM_CELLS: usize = WAVEFORM_CELLS;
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
    continuity: Continuity,
    dropouts: Dropouts,
    labels: Labels,
    history: QualityLog,
    latest_snr_db: [f64; 2],
    late_frames: u64,
}

impl fmt::Debug for Meter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Meter").field("sample_rate", &self.sample_rate).finish_non_exhaustive()
    }
}

impl Meter {
    /// A gap between frames is measured too, if it is no longer than this.
    pub const LONGEST_GAP_SECONDS: f64 = LONGEST_GAP_SECONDS;

    /// Fails for a sample rate outside [`SAMPLE_RATES`](crate::SAMPLE_RATES).
    pub fn new(sample_rate: u32) -> Result<Self, SettingError> {
        check_sample_rate(sample_rate)?;
        let seconds = read::Settings::file(sample_rate).lookahead_seconds + SPARE_SECONDS;
        Ok(Self {
            sample_rate,
            trace: Trace::new((seconds * f64::from(sample_rate)) as usize),
            studies: Sampled::new(STUDIED),
            speeds: Speeds::new(sample_rate),
            continuity: Continuity::new(sample_rate),
            dropouts: Dropouts::default(),
            labels: Labels::default(),
            history: QualityLog::new(sample_rate),
            latest_snr_db: [BEST_SNR_DB; 2],
            late_frames: 0,
        })
    }

    /// Takes the next samples, at most a second of them at a time.
    pub fn write(&mut self, samples: &[f32]) {
        self.trace.extend(samples);
    }

    /// Takes the next frame. One that is older than a file reader's look-ahead allows cannot be
    /// measured, and is counted in [`Meter::late_frames`].
    pub fn push(&mut self, frame: &Frame) {
        if !self.trace.reaches_back_to(frame.start) {
            self.late_frames += 1;
            return;
        }
        let step = self.continuity.push(frame);
        if step.as_ref().is_none_or(|step| !step.is_in_step) {
            self.labels.restart();
        }
        match step {
            Some(step) => step.expected.iter().for_each(|expected| self.measure(expected)),
            None => self.dropouts.restart(),
        }
        self.measure(frame);
    }

    /// How many frames were left out because their audio had been let go before they came.
    pub fn late_frames(&self) -> u64 {
        self.late_frames
    }

    /// Takes a frame that was read, or one that was due.
    fn measure(&mut self, frame: &Frame) {
        let trace = &self.trace;
        if !trace.reaches_back_to(frame.start) {
            return;
        }
        let (fitted, word) = Fitted::as_sent(frame, trace, self.latest_snr_db);
        self.latest_snr_db = [self.latest_snr_db[1], fitted.snr_db()];
        match word {
            Some(word) => self.labels.push(frame, word),
            None => self.labels.restart(),
        }
        if fitted.was_read() {
            self.speeds.push(frame, &fitted.edges);
            self.studies.offer(|| Study::of(&fitted, trace, self.sample_rate));
        }
        if !self.dropouts.push(&fitted, trace) {
            self.history.push(fitted, trace);
        }
    }

    /// The figures, or `None` if there were no frames.
    pub fn finish(mut self) -> Option<Quality> {
        self.labels.restart();
        let studies = self.studies.items();
        let typical = |figure: fn(&Study) -> f64| median(studies.iter().map(figure));
        let (rms, cell_us) = (typical(|study| study.rms)?, typical(|study| study.cell_us)?);
        let noise_share = typical(|study| study.noise_share)?;
        let snr_db = power_to_db(1.0 / noise_share - 1.0).clamp(WORST_SNR_DB, BEST_SNR_DB);
        let clear = snr_db >= CLEAR_SNR_DB;
        // Where other sound comes and goes, the code's own shape shows in its pauses.
        let least = quantile(studies.iter().map(|study| study.noise_share), 0.05)?;
        let most = if noise_share - least > 0.4 { least } else { 4.0 * least }.max(0.03);
        let clearest = || studies.iter().filter(|study| study.noise_share <= most);
        let edge = Shape::mean(clearest().map(|study| &study.shape)).figures();
        let edge_rms = median(clearest().map(|study| study.rms))?;
        let timing = typical_timing(studies).filter(|_| clear);
        let blocks = || studies.iter().filter_map(|study| study.block_percent);
        let (speeds, unsteadiness) = self.speeds.finish();
        // A block may lie anywhere in its frame, so its place says nothing of the transport.
        let unsteadiness = unsteadiness.filter(|_| blocks().count() == 0);
        let off_typical = |study: &&Study| (1e6 * (study.noise_share - noise_share).abs()) as u64;
        Some(Quality {
            level_dbfs: power_to_db((edge_rms * edge.height / 2.0).powi(2)),
            noise_dbfs: power_to_db(rms * rms * noise_share),
            snr_db,
            clipped_percent: 100.0 * mean(studies.iter().map(|study| study.clipped_share)),
            rise_time_us: edge.rise.filter(|_| clear).map(|cells| cells * cell_us),
            overshoot_percent: edge.rise.filter(|_| clear).map(|_| 100.0 * edge.overshoot),
            droop_percent: droop_percent(edge.decay),
            high_pass_hz: edge.decay * 1e6 / (TAU * cell_us),
            timing,
            wow_percent: unsteadiness.map(|[wow, _]| wow),
            flutter_percent: unsteadiness.filter(|_| timing.is_some()).map(|[_, flutter]| flutter),
            block_percent: median(blocks()),
            cell_us,
            waveform: studies[studies.len() / 2..].iter().min_by_key(off_typical)?.waveform.clone(),
            eye: studies.iter().map(|study| study.eye.clone()).collect(),
            speeds,
            history: self.history.finish(&self.trace),
            shapes: studies.chunks_exact(SECTION_STUDIES).filter_map(shape_point).collect(),
            dropouts: self.dropouts.found,
            slips: self.continuity.slips,
            wrong_labels: self.labels.found,
            late_frames: self.late_frames,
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

fn droop_percent(decay: f64) -> f64 {
    100.0 * (decay / 2.0).tanh()
}

/// `None` where noise hides the edge.
fn shape_point(studies: &[Study]) -> Option<ShapePoint> {
    let noise_share = median(studies.iter().map(|study| study.noise_share))?;
    let edge = Shape::mean(studies.iter().map(|study| &study.shape)).figures();
    (power_to_db(1.0 / noise_share - 1.0) >= CLEAR_SNR_DB).then_some(ShapePoint {
        start: studies.first()?.start,
        end: studies.last()?.end,
        droop_percent: droop_percent(edge.decay),
        rise_time_us: edge.rise.map(|cells| cells * mean(studies.iter().map(|it| it.cell_us))),
    })
}
