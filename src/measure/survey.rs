//! Any audio's level and spectrum, and what kind of sound they suggest.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use biphase_fft::RealToComplex;

use super::sampled::{Sampled, mean, quantile};
use super::spectrum::PowerSpectrum;
use super::{hann, power_to_db};
use crate::SettingError;
use crate::setting::check_sample_rate;

/// Tells 50 Hz from 60 Hz. The longest segment keeps a survey of many channels small.
const BIN_HZ: u32 = 6;
const LONGEST_SEGMENT: usize = 16_384;
/// Where code at play speed has most of its power, as LTC and as blocks: from the pitch of 0 bits
/// at 23.976 fps to that of 1 bits at 30, with their side bands.
const CODE_HZ: [Range<f64>; 2] = [750.0..2600.0, 1250.0..3600.0];
/// Both mains frequencies, and the rectifier's ripple at twice each.
const HUM_HZ: [Range<f64>; 2] = [45.0..65.0, 95.0..125.0];
/// Just over the dither of 16-bit audio.
const SILENT_DBFS: f64 = -90.0;
/// A steady sound's level stays within this range, and speech or music leaves it.
const STEADY_DB: f64 = 4.0;
/// Peak over RMS. A two-level wave stays under this, and noise does not.
const FLAT_CREST_DB: f64 = 3.5;
/// Code that is too damaged to read has lost its flat tops, and has at least this.
const DAMAGED_CREST_DB: f64 = 2.3;
/// Under this pitch, a tone that comes and goes is a voice.
const HIGHEST_VOICE_HZ: f64 = 350.0;
const EXCERPT_SECONDS: f64 = 0.04;

/// The kind of sound in a channel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Content {
    /// Nothing above -90 dBFS.
    Silence,
    /// Mostly the mains, of this many hertz, and its harmonics.
    Hum(f64),
    /// Mostly one tone, at this many hertz.
    Tone(f64),
    /// A two-level wave with no one pitch, such as data of another kind.
    Pulses,
    /// A steady sound with no one pitch.
    Noise,
    /// A sound whose level moves, as that of speech or music does.
    Programme,
    /// A steady sound with the spectrum of time code, but not its two levels.
    LikeCode,
}

/// What a [`Survey`] found. Levels are in dBFS, where a full-scale square wave is 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sound {
    /// The kind of sound.
    pub content: Content,
    /// The largest sample.
    pub peak_dbfs: f64,
    /// The RMS level, without DC.
    pub rms_dbfs: f64,
    /// The mean sample value.
    pub dc_offset: f64,
    /// The RMS level at the mains frequencies and their first harmonics.
    pub hum_dbfs: f64,
    /// For each bin from 0 Hz up, the RMS level of a tone that would show so.
    pub spectrum_dbfs: Vec<f32>,
    /// The distance between bins.
    pub bin_hz: f64,
    /// Some hundredths of a second from the loudest part.
    pub excerpt: Vec<f32>,
}

impl Sound {
    /// The share of the power that lies above this many hertz.
    pub fn share_above(&self, hertz: f64) -> f64 {
        let powers = || self.spectrum_dbfs.iter().map(|db| 10_f64.powf(f64::from(*db) / 10.0));
        powers().skip((hertz / self.bin_hz) as usize).sum::<f64>() / powers().sum::<f64>()
    }
}

/// Takes the level and spectrum of one channel, in fixed memory.
///
/// ```
/// use biphase::measure::{Content, Survey};
///
/// let mut survey = Survey::new(48_000)?;
/// survey.write(&[0.0; 48_000]);
/// assert_eq!(survey.finish().content, Content::Silence);
/// # Ok::<(), biphase::SettingError>(())
/// ```
pub struct Survey {
    sample_rate: f64,
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    segment: Vec<f32>,
    /// Each segment's power in each bin, and its own power and mean, times its length.
    bins: Vec<f64>,
    energy: f64,
    sum: f64,
    samples: u64,
    peak: f32,
    powers: Sampled<f64>,
    loudest: (f64, Vec<f32>),
}

impl fmt::Debug for Survey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Survey").field("samples", &self.samples).finish_non_exhaustive()
    }
}

impl Survey {
    /// Fails for a sample rate outside [`SAMPLE_RATES`](crate::SAMPLE_RATES).
    pub fn new(sample_rate: u32) -> Result<Self, SettingError> {
        check_sample_rate(sample_rate)?;
        let length = ((sample_rate / BIN_HZ) as usize).next_power_of_two().min(LONGEST_SEGMENT);
        Ok(Self {
            sample_rate: sample_rate.into(),
            fft: biphase_fft::real_forward(length),
            window: window(length),
            segment: Vec::with_capacity(length),
            bins: alloc::vec![0.0; length / 2 + 1],
            energy: 0.0,
            sum: 0.0,
            samples: 0,
            peak: 0.0,
            powers: Sampled::new(512),
            loudest: (-1.0, Vec::new()),
        })
    }

    /// Takes the next samples. Those that are no numbers count as silence.
    pub fn write(&mut self, mut samples: &[f32]) {
        while !samples.is_empty() {
            let now;
            (now, samples) =
                samples.split_at(samples.len().min(self.fft.len() - self.segment.len()));
            self.segment.extend(now.iter().map(|&x| super::finite(x)));
            if self.segment.len() == self.fft.len() {
                self.end_segment();
            }
        }
    }

    fn end_segment(&mut self) {
        let length = self.segment.len();
        let offset = mean(self.segment.iter().map(|&x| x.into()));
        let power = mean(self.segment.iter().map(|&x| (f64::from(x) - offset).powi(2)));
        self.peak = self.segment.iter().fold(self.peak, |peak, x| peak.max(x.abs()));
        self.samples += length as u64;
        self.sum += offset * length as f64;
        self.energy += power * length as f64;
        self.powers.offer(|| power);
        if power > self.loudest.0 {
            let excerpt = length.min((EXCERPT_SECONDS * self.sample_rate) as usize);
            self.loudest = (power, self.segment[..excerpt].to_vec());
        }

        if self.window.len() != length {
            self.window = window(length);
        }
        (self.segment.iter_mut().zip(&self.window))
            .for_each(|(x, w)| *x = (*x - offset as f32) * w);
        self.segment.resize(self.fft.len(), 0.0);
        let mut bins = self.fft.make_output_vec();
        self.fft.process(&mut self.segment, &mut bins).expect("the lengths are the plan's");
        let scale = 16.0 / 3.0 / self.fft.len() as f64;
        for (sum, bin) in self.bins.iter_mut().zip(bins) {
            *sum += scale * (f64::from(bin.re).powi(2) + f64::from(bin.im).powi(2));
        }
        self.segment.clear();
    }

    /// Ends the audio.
    pub fn finish(mut self) -> Sound {
        if !self.segment.is_empty() {
            self.end_segment();
        }
        let samples = self.samples.max(1) as f64;
        self.bins.iter_mut().for_each(|bin| *bin /= samples);
        let bin_hz = self.sample_rate / self.fft.len() as f64;
        let hum = self.bins.iter().enumerate().filter(|(bin, _)| is_hum(*bin as f64 * bin_hz));
        let rms_dbfs = power_to_db(self.energy / samples);
        Sound {
            content: if rms_dbfs < SILENT_DBFS { Content::Silence } else { self.content(bin_hz) },
            peak_dbfs: power_to_db(f64::from(self.peak).powi(2)),
            rms_dbfs,
            dc_offset: self.sum / samples,
            hum_dbfs: power_to_db(hum.map(|(_, power)| power).sum()),
            // The window puts two thirds of a tone's power in its middle bin.
            spectrum_dbfs: self.bins.iter().map(|bin| power_to_db(1.5 * bin) as f32).collect(),
            bin_hz,
            excerpt: self.loudest.1,
        }
    }

    fn content(&self, bin_hz: f64) -> Content {
        let seconds = (self.samples as f64).min(self.fft.len() as f64) / self.sample_rate;
        let spectrum = PowerSpectrum { bins: &self.bins, bin_hz, resolution_hz: seconds.recip() };
        let rms_dbfs = power_to_db(self.energy / self.samples as f64);
        let level = |share| quantile(self.powers.items().iter().copied(), share).map(power_to_db);
        // The mean catches one loud event in a quiet recording, which the quantiles pass over.
        let loud = level(0.9).unwrap_or_default().max(rms_dbfs);
        let is_steady = loud - level(0.1).unwrap_or_default() < STEADY_DB;
        let (mains, (pitch, tone_share)) = (spectrum.mains(), spectrum.tone());
        let crest_db = power_to_db(f64::from(self.peak).powi(2)) - rms_dbfs;
        let is_like_code =
            crest_db > DAMAGED_CREST_DB && tone_share < 0.9 && is_like_code(&spectrum);
        match is_steady {
            true if mains.share > 0.5 && (tone_share < 0.6 || is_hum(pitch)) => {
                Content::Hum(mains.hertz)
            }
            true if is_like_code => Content::LikeCode,
            _ if tone_share > 0.6 && (is_steady || pitch > HIGHEST_VOICE_HZ) => {
                Content::Tone(pitch)
            }
            _ if crest_db < FLAT_CREST_DB => Content::Pulses,
            _ if spectrum.is_rumble() => Content::Noise,
            true if !spectrum.is_pitched() => Content::Noise,
            _ => Content::Programme,
        }
    }
}

/// Whether more of the power lies in code's band than a telephone's filter leaves there of noise.
fn is_like_code(spectrum: &PowerSpectrum) -> bool {
    const SHARE: f64 = 0.7;
    let [ltc, blocks] = CODE_HZ.map(|band| spectrum.power_in(band) / spectrum.total());
    // The band of blocks is wider, and holds as much of that noise.
    ltc > SHARE || (blocks > SHARE && spectrum.power_in(300.0..750.0) < 0.07 * spectrum.total())
}

fn is_hum(hertz: f64) -> bool {
    HUM_HZ.iter().any(|band| band.contains(&hertz))
}

fn window(length: usize) -> Vec<f32> {
    (0..length).map(|index| hann(index, length) as f32).collect()
}
