//! Learns what the channel does to a symbol and what it adds, and designs the filter for both.
//!
//! The model is `heard = response * symbols + noise` in each bin. The filter is the linear one of
//! least mean square error for independent symbols. It is never trained on the data itself: time
//! code repeats, and such a filter would learn to foretell a symbol from its neighbours.

use core::f32::consts::{PI, TAU};
use core::ops::Range;

use biphase_fft::Complex32;

use super::acquisition::Acquisition;
use super::colour::{colour_of_zeros, uncoloured};
use super::equaliser::Equaliser;
use super::spectrum::{
    BINS, Bins, Grid, LEAST_POWER, POINTS, Spectrum, WINDOW_POWER, bins, smooth_into, smoothed,
    total,
};
use crate::read::vector::sum;

/// The longest memory, in blocks, of the response and of the noise. The first is up to four
/// times longer when decisions are uncertain.
const RESPONSE_MEMORY: f32 = 48.0;
const NOISE_MEMORY: f32 = 16.0;
/// The acquisition counts as this many blocks.
const ACQUISITION_WEIGHT: f32 = 0.5;
/// A band this many times louder than usual holds a burst, such as a syllable.
const BURST: f32 = 2.5;
/// One block may raise a band's usual power by this factor times its share at most, so that
/// bursts do not become the rule.
const SWELL: f32 = 4.0;
/// The model is never trusted to be better than this share of the code's power: -27 dB.
const MODEL_ERROR: f32 = 0.002;
/// Fitted: fine detail is let in as its share of the response's power grows over this range. Less is
/// mostly a codec's error, which repeats with the words; a true echo that weak does little harm.
const RIPPLE: Range<f32> = 0.08..0.13;
/// Interference is cancelled as a guess has it, which flatters the guess where several symbols in a
/// row are wrong. Up to this share, those still speak against it.
const MOST_INTERFERENCE: f32 = 0.15;
/// Below this frequency, in hertz, there is hum and rumble and next to no code.
const LOWEST: f32 = 140.0;
/// The share of a square bi-phase wave's power that lies below twice the bit rate.
const FIRST_LOBE_SHARE: f32 = 0.856;
/// Passes of [`smooth_into`] for the response's outline, and for judging what stands out of the noise.
const OUTLINE: u32 = 4;
const NEIGHBOURHOOD: u32 = 5;

pub(super) struct ChannelModel {
    grid: Grid,
    /// The bit rate in bins, which is also the symbols in a block.
    rate: f32,
    trained_blocks: u32,
    /// Sums of heard times conjugate sent, and of sent power, both over the noise.
    cross: Spectrum,
    weight: Bins,
    response: Spectrum,
    /// The share of the response that is fine detail, as an echo makes.
    ripple: f32,
    noise: Bins,
    /// The power that the symbols have in each bin, over what random ones would have.
    colour: Bins,
    /// The smoothed power of all that is heard, bursts aside.
    usual: Bins,
}

impl ChannelModel {
    pub(super) fn new(grid: Grid) -> Self {
        let (zero, silent) = ([0.0; BINS], Spectrum::SILENT);
        let (cross, response) = (silent.clone(), silent);
        Self {
            grid,
            rate: 1.0,
            trained_blocks: 0,
            cross,
            weight: zero,
            response,
            ripple: 0.0,
            noise: zero,
            colour: zero,
            usual: zero,
        }
    }

    /// Starts afresh from `acquisition`, taking half of the block's smoothed `power` to be code.
    pub(super) fn start_from(&mut self, acquisition: &Acquisition, power: &Bins) {
        (self.rate, self.trained_blocks, self.usual) = (acquisition.rate, 0, *power);
        let sent = self.sent_power();
        self.colour = colour_of_zeros(self.rate);
        self.noise = bins(|bin| 0.5 * power[bin]);
        let noise = uncoloured(&self.noise, &self.colour);
        self.weight = bins(|bin| ACQUISITION_WEIGHT * sent / noise[bin]);
        self.response.fill(|bin| acquisition.response(bin) * (noise[bin] / sent).sqrt());
        self.cross.fill(|bin| self.response.at(bin) * self.weight[bin]);
    }

    pub(super) fn trained_blocks(&self) -> u32 {
        self.trained_blocks
    }

    pub(super) fn ripple(&self) -> f32 {
        self.ripple
    }

    pub(super) fn set_period(&mut self, points: f32) {
        self.rate = POINTS as f32 / points;
    }

    /// The power in each bin of a block of symbols.
    fn sent_power(&self) -> f32 {
        self.rate * WINDOW_POWER
    }

    /// The power that a block has beyond the usual, or `None` if that is of no account.
    #[inline(always)]
    pub(super) fn burst(&self, heard: &Spectrum) -> Option<Bins> {
        let mut power = [0.0; BINS];
        heard.smoothed_power(&mut power);
        let burst = bins(|bin| (power[bin] - BURST * self.usual[bin]).max(0.0));
        // The noise that it would add to a symbol, over what is there already.
        let worth = |bin: usize| self.response.at(bin).norm_sqr() / self.usual[bin];
        let harm = total(|bin| worth(bin) * (burst[bin] / self.usual[bin]));
        (harm > 0.05 * total(worth)).then_some(burst)
    }

    /// Learns from a block and the symbols `sent` in it, whose mean square is `certainty`.
    /// The response is left smooth unless it is wanted `with_detail`.
    #[inline(always)]
    pub(super) fn train(
        &mut self,
        heard: &Spectrum,
        sent: &Spectrum,
        certainty: f32,
        with_detail: bool,
    ) {
        self.trained_blocks += 1;
        // Early training rests on poor decisions, so it fades faster than it adds up.
        let share = |memory: f32| 1.0 / (1.5 + 0.6 * self.trained_blocks as f32).min(memory);
        let (keep, noise_share) =
            (1.0 - share(RESPONSE_MEMORY / certainty.max(0.5).powi(2)), share(NOISE_MEMORY));
        let unsent = (1.0 - certainty) * self.sent_power();
        // Soft decisions are smaller than the symbols, and have their colour. A little is added
        // so that no bin is left without weight.
        let sent_power =
            bins(|bin| sent.at(bin).norm_sqr() / certainty.max(0.01) + 0.01 * self.sent_power());

        let mut power = [0.0; BINS];
        heard.smoothed_power(&mut power);
        for (bin, power) in power.iter().enumerate() {
            let burst = (power - BURST * self.usual[bin]).max(0.0);
            let trust = 1.0 / (self.noise[bin] + burst);
            let product = heard.at(bin) * sent.at(bin).conj();
            self.cross.set(bin, self.cross.at(bin) * keep + product * trust);
            self.weight[bin] = self.weight[bin] * keep + sent_power[bin] * trust;
        }
        self.estimate_response(keep, with_detail);
        let (colour, white) = (smoothed(2, |bin| sent_power[bin]), self.sent_power());
        self.colour =
            bins(|bin| self.colour[bin] + noise_share * (colour[bin] / white - self.colour[bin]));

        let left = smoothed(2, |bin| {
            let response = self.response.at(bin);
            (heard.at(bin) - response * sent.at(bin)).norm_sqr() + response.norm_sqr() * unsent
        });
        for (usual, latest) in [(&mut self.noise, &left), (&mut self.usual, &power)] {
            for (usual, latest) in usual.iter_mut().zip(latest) {
                *usual += noise_share * (latest.min(SWELL * *usual) + LEAST_POWER - *usual);
            }
        }
    }

    /// The response is a smooth outline plus fine detail, such as an echo's ripple. Each counts
    /// only as far as it stands out of its own error.
    #[inline(always)]
    fn estimate_response(&mut self, keep: f32, with_detail: bool) {
        let (mut outline, mut outline_weight) = (Spectrum::SILENT, [0.0; BINS]);
        let (mut fine, mut fine_weight) = (Spectrum::SILENT, [0.0; BINS]);
        self.average(OUTLINE, &mut outline, &mut outline_weight);
        self.average(1, &mut fine, &mut fine_weight);
        // The error of each, times its weight: a triangle of reach r averages about 1.5 r bins.
        let overlap = 1.6 / (1.0 + keep);
        let (outline_error, fine_error) = (overlap / 20.0, overlap / 2.2);
        let outline_power =
            smoothed(OUTLINE, |bin| outline.at(bin).norm_sqr() * outline_weight[bin]);
        let detail = |bin: usize| fine.at(bin) - outline.at(bin);
        let detail_power = smoothed(NEIGHBOURHOOD, |bin| detail(bin).norm_sqr() * fine_weight[bin]);
        let worth = |power: f32, error: f32| (1.0 - error / (power + LEAST_POWER)).max(0.0);
        let mut kept = Spectrum::SILENT;
        kept.fill(|bin| detail(bin) * worth(detail_power[bin], 1.5 * fine_error));
        self.response.fill(|bin| outline.at(bin) * worth(outline_power[bin], outline_error));
        let weighed = |part: &Spectrum| total(|bin| part.at(bin).norm_sqr() * fine_weight[bin]);
        let kept_power = weighed(&kept);
        let ripple = kept_power / (weighed(&self.response) + kept_power + LEAST_POWER);
        let share = ((ripple - RIPPLE.start) / (RIPPLE.end - RIPPLE.start)).clamp(0.0, 1.0);
        let share = if with_detail { share } else { 0.0 };
        for bin in 0..BINS {
            self.response.set(bin, self.response.at(bin) + kept.at(bin) * share);
        }
        self.ripple = ripple * share * share;
    }

    /// Finds the response that best fits the bins near each, and the weight behind it.
    #[inline(always)]
    fn average(&self, passes: u32, mean: &mut Spectrum, weight: &mut Bins) {
        smooth_into(weight, passes, |bin| self.weight[bin]);
        smooth_into(&mut mean.re, passes, |bin| self.cross.re[bin]);
        smooth_into(&mut mean.im, passes, |bin| self.cross.im[bin]);
        for (bin, weight) in weight.iter().enumerate() {
            mean.set(bin, mean.at(bin) * weight.recip());
        }
    }

    /// Designs `equaliser` for the usual noise and a block's `burst`.
    #[inline(always)]
    pub(super) fn design(&self, burst: &Bins, equaliser: &mut Equaliser) {
        let sent = self.sent_power();
        let code = bins(|bin| self.response.at(bin).norm_sqr() * sent);
        let noise = uncoloured(&bins(|bin| self.noise[bin] + burst[bin]), &self.colour);
        let mut trust = bins(|bin| 1.0 / (noise[bin] + MODEL_ERROR * code[bin]));
        trust[..self.grid.bin(LOWEST)].fill(0.0);
        trust[self.grid.usable_bins..].fill(0.0);
        let folded = fold(&bins(|bin| code[bin] * trust[bin]), self.rate);
        let weight = bins(|bin| trust[bin] / (1.0 + folded[bin]));

        let peak = 2.0 * total(|bin| code[bin] * weight[bin]) + LEAST_POWER;
        let bend = 2.0 * total(|bin| code[bin] * weight[bin] * (bin * bin) as i32 as f32);
        let scale = sent / peak;
        equaliser.gain.fill(|bin| self.response.at(bin).conj() * (weight[bin] * scale));
        equaliser.variance = (self.rate / peak - 1.0).clamp(MODEL_ERROR, 1e3);
        equaliser.curvature = (bend / peak).max(1.0) * (TAU / POINTS as f32).powi(2);
        equaliser.interference = interference(&folded, self.rate);
    }

    /// The code's mean square, its squared level, and the noise's mean square, in the audio.
    #[inline(always)]
    pub(super) fn powers(&self) -> [f32; 3] {
        let scale = 2.0 / (WINDOW_POWER * (POINTS * POINTS) as f32);
        let code = bins(|bin| self.response.at(bin).norm_sqr() * self.sent_power());
        // Slow edges take power from the upper lobes only, and leave the flat tops as they are.
        let square = sum(&code[..BINS.min((2.0 * self.rate) as usize)]) / FIRST_LOBE_SHARE;
        [sum(&code), sum(&code).max(square), sum(&self.noise)].map(|power| scale * power)
    }

    /// How many points after a tracked symbol its edge lies: where a perfect symbol fits best.
    pub(super) fn delay(&self) -> f32 {
        const STRIDE: usize = 8;
        const TERMS: usize = BINS / STRIDE;
        let mut terms = [Complex32::ZERO; TERMS];
        for (index, term) in terms.iter_mut().enumerate().take(self.grid.usable_bins / STRIDE) {
            let band = STRIDE * index..STRIDE * (index + 1);
            let half_turns = 0.5 * PI * (band.start as f32 + 3.5) / self.rate;
            let perfect = half_turns.sin().powi(2) / half_turns;
            *term =
                band.map(|bin| self.response.at(bin)).sum::<Complex32>() * Complex32::I * perfect;
        }
        let fit = |delay: f32| {
            let turn = |bins: f32| Complex32::cis(TAU * delay * bins / POINTS as f32);
            let step = turn(STRIDE as f32);
            (terms.iter().rev().fold(Complex32::ZERO, |sum, term| sum * step + term) * turn(3.5))
                .re
                .abs()
        };
        let mut step = POINTS as f32 / self.rate / 8.0;
        let best = |delays: &mut dyn Iterator<Item = f32>| {
            delays
                .map(|delay| (delay, fit(delay)))
                .fold((0.0, 0.0), |a, b| if b.1 > a.1 { b } else { a })
                .0
        };
        let mut delay = best(&mut (-4..=4).map(|index| index as f32 * step));
        while step > 0.6 {
            step /= 2.0;
            delay = best(&mut [delay - step, delay, delay + step].into_iter());
        }
        let [early, here, late] = [delay - step, delay, delay + step].map(fit);
        delay
            + step
                * (0.5 * (late - early) / (2.0 * here - early - late).max(LEAST_POWER))
                    .clamp(-1.0, 1.0)
    }
}

/// The equalised pulse one symbol from its peak, from the `folded` signal-to-noise ratio.
#[inline(always)]
fn interference(folded: &Bins, rate: f32) -> f32 {
    let (mut peak, mut beside) = (LEAST_POWER, 0.0);
    for (bin, snr) in folded[..(0.5 * rate) as usize].iter().enumerate() {
        let (passed, half_turns) = (snr / (1.0 + snr), (2 * bin + 1) as f32 / rate);
        // The cosine of that angle, to within 0.02.
        beside += passed * (1.0 + half_turns * half_turns * (4.0 * half_turns - 6.0));
        peak += passed;
    }
    (beside / peak).clamp(-MOST_INTERFERENCE, MOST_INTERFERENCE)
}

/// For each bin, the sum of `values` over all frequencies, negative ones too, that sampling once a
/// symbol lays on top of it.
#[inline(always)]
fn fold(values: &Bins, rate: f32) -> Bins {
    let length = (rate as usize + 3).min(BINS);
    let lobes =
        || (0..).map(|index| index as f32 * rate).take_while(|&start| start < (BINS - 1) as f32);
    let between = |pair: (&f32, &f32), share: f32| pair.0 + share * (pair.1 - pair.0);

    let mut upward = [0.0; BINS];
    for start in lobes() {
        let (first, share) = (start as usize, start.fract());
        for (sum, pair) in
            upward[..length].iter_mut().zip(values[first..].iter().zip(&values[first + 1..]))
        {
            *sum += between(pair, share);
        }
    }
    let mut both = [0.0; BINS];
    for (bin, sum) in both[..length].iter_mut().enumerate() {
        let mirror = (rate - bin as f32).abs();
        let first = (mirror as usize).min(BINS - 2);
        *sum = upward[bin] + between((&upward[first], &upward[first + 1]), mirror - first as f32);
    }
    let mut folded = [0.0; BINS];
    for start in lobes() {
        let (first, share) = (start.ceil() as usize, start.ceil() - start);
        for (value, pair) in folded[first..].iter_mut().zip(both.iter().zip(&both[1..length])) {
            *value = between(pair, share);
        }
    }
    folded
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Symbols lie this many points apart.
    const PERIOD: usize = 32;
    /// An echo of this height comes seven symbols late.
    const ECHO: f32 = 0.6;

    /// A symbol's own spectrum, as an edge half a bit wide gives it, and the echo's ripple.
    fn true_response(bin: usize) -> Complex32 {
        let turn =
            |points: usize| Complex32::cis(-TAU * (bin * points % POINTS) as f32 / POINTS as f32);
        let pulse = (PI * (bin * PERIOD / 2) as f32 / POINTS as f32).sin().powi(2)
            / (1.0 + bin as f32 / 20.0);
        pulse * (1.0 + ECHO * turn(7 * PERIOD))
    }

    /// Trains on random symbols under a little noise, and gives the equalised pulse at each symbol.
    fn equalised_pulse(with_detail: bool) -> ([f32; 16], f32) {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut model = ChannelModel::new(Grid::new(48_000));
        model.set_period(PERIOD as f32);
        (model.noise, model.usual, model.colour) = ([1.0; BINS], [100.0; BINS], [1.0; BINS]);
        let (mut sent, mut heard) = (Spectrum::SILENT, Spectrum::SILENT);
        for _ in 0..100 {
            for bin in 0..BINS {
                let [symbols, noise] = [(); 2].map(|()| Complex32::cis(TAU * rng.f32()));
                sent.set(bin, symbols * model.sent_power().sqrt());
                heard.set(bin, sent.at(bin) * true_response(bin) + noise * 0.01);
            }
            model.train(&heard, &sent, 1.0, with_detail);
        }
        let mut equaliser = Equaliser::SILENT;
        model.design(&[0.0; BINS], &mut equaliser);
        let pulse = core::array::from_fn(|symbol| {
            let turn = |bin: usize| {
                Complex32::cis(TAU * (bin * symbol * PERIOD % POINTS) as f32 / POINTS as f32)
            };
            2.0 * total(|bin| (true_response(bin) * equaliser.gain.at(bin) * turn(bin)).re)
        });
        (pulse, model.ripple())
    }

    #[test]
    fn the_equaliser_undoes_an_echo_and_leaves_a_symbol_of_height_one() {
        let (pulse, ripple) = equalised_pulse(true);
        assert!((pulse[0] - 1.0).abs() < 0.1, "{pulse:?}");
        assert!(pulse[1..].iter().all(|spill| spill.abs() < 0.12), "{pulse:?}");
        // The echo has 0.36 of 1.36 parts of the power, less what smoothing takes.
        assert!((0.15..0.27).contains(&ripple), "{ripple}");
    }

    #[test]
    fn without_detail_the_echo_is_left_as_it_is() {
        let (pulse, ripple) = equalised_pulse(false);
        assert!((pulse[7] / pulse[0] - ECHO).abs() < 0.05 && ripple == 0.0, "{pulse:?}");
    }
}
