//! What a power spectrum shows: a tone, notes, or the harmonics of the mains.

use core::ops::Range;

use super::sampled::median;

/// A windowed tone spreads over this many of the window's own bins on each side.
const TONE_BINS: f64 = 2.0;
/// How far from 50 or 60 Hz the mains may lie, with a recorder's clock error, and the step that
/// keeps the last harmonic in its bin.
const MAINS_REACH_HZ: f64 = 0.4;
const MAINS_STEP_HZ: f64 = 0.025;
const MAINS_HARMONICS: u32 = 100;
/// A transformer or a ground loop gives the first few harmonics, and a dimmer all of them.
const HUM_HARMONICS: u32 = 3;

/// The power in each bin from 0 Hz up, under a Hann window.
#[derive(Clone, Copy)]
pub(super) struct PowerSpectrum<'a> {
    pub(super) bins: &'a [f64],
    pub(super) bin_hz: f64,
    /// One over the window's length. It is more than `bin_hz` if zeros were added.
    pub(super) resolution_hz: f64,
}

/// The harmonics of the mains in a spectrum.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mains {
    /// 50 or 60.
    pub(super) hertz: f64,
    /// Their share of all the power, less what lies as near to points midway between them.
    pub(super) share: f64,
    /// Whether the higher harmonics hold a good part of that.
    pub(super) is_buzz: bool,
}

impl PowerSpectrum<'_> {
    pub(super) fn total(&self) -> f64 {
        self.bins.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    }

    pub(super) fn power_in(&self, hertz: Range<f64>) -> f64 {
        self.bins[self.bins_in(hertz)].iter().sum()
    }

    fn bins_in(&self, hertz: Range<f64>) -> Range<usize> {
        let bin = |hertz: f64| ((hertz / self.bin_hz).ceil() as usize).min(self.bins.len());
        bin(hertz.start)..bin(hertz.end)
    }

    /// The pitch of the strongest tone, and its share of the power.
    pub(super) fn tone(&self) -> (f64, f64) {
        let bins = self.bins;
        let top = (0..bins.len()).max_by(|a, b| bins[*a].total_cmp(&bins[*b])).unwrap_or_default();
        let (middle, reach) = (top as f64 * self.bin_hz, (TONE_BINS + 0.1) * self.resolution_hz);
        let near = self.bins_in(middle - reach..middle + reach);
        let power = bins[near.clone()].iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let pitch = self.bin_hz * near.map(|bin| bin as f64 * bins[bin]).sum::<f64>() / power;
        (pitch, power / self.total())
    }

    /// Whether most of the power lies below the pitch of any voice.
    pub(super) fn is_rumble(&self) -> bool {
        self.power_in(0.0..90.0) > 0.7 * self.total()
    }

    /// Whether much of the power lies in narrow peaks, as in a held note or a vowel.
    pub(super) fn is_pitched(&self) -> bool {
        const BAND_BINS: usize = 64;
        const PEAK_OVER_MEDIAN: f64 = 10.0;
        const PITCHED_SHARE: f64 = 0.4;
        let in_peaks = |band: &[f64]| {
            let floor = median(band.iter().copied()).unwrap_or_default();
            band.iter().filter(|&&power| power > PEAK_OVER_MEDIAN * floor).sum::<f64>()
        };
        self.bins.chunks(BAND_BINS).map(in_peaks).sum::<f64>() > PITCHED_SHARE * self.total()
    }

    /// The mains frequency whose harmonics hold the most.
    pub(super) fn mains(&self) -> Mains {
        let reach = 1.5 * self.resolution_hz;
        let around = |hertz: f64| self.power_in(hertz - reach..hertz + reach);
        // Code at 25 or 30 fps has lines at the mains' harmonics too, but also between them.
        let excess = |pitch: f64, harmonics: u32| -> f64 {
            let at = (1..=harmonics).map(|harmonic| f64::from(harmonic) * pitch);
            at.map(|hertz| around(hertz) - around(hertz + pitch / 2.0)).sum()
        };
        let steps = (MAINS_REACH_HZ / MAINS_STEP_HZ) as i32;
        let best = |hertz: f64| {
            let pitches = (-steps..=steps).map(|step| hertz + f64::from(step) * MAINS_STEP_HZ);
            let powers = pitches.map(|pitch| (excess(pitch, MAINS_HARMONICS), pitch));
            let (power, pitch) = powers.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
            let is_buzz = excess(pitch, HUM_HARMONICS) < 0.9 * power;
            Mains { hertz, share: power / self.total(), is_buzz }
        };
        let [fifty, sixty] = [50.0, 60.0].map(best);
        if fifty.share >= sixty.share { fifty } else { sixty }
    }
}
