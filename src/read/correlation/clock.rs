//! Follows the symbols through one filtered block.

use core::ops::Range;

use super::equaliser::Equaliser;
use super::interpolate::Interpolator;
use super::spectrum::{POINTS, Points};
use crate::read::vector::{least_stretch, sum_of};

/// The middle half of a block is read; the blocks before and after have the rest.
pub(super) const FIRST_POINT: f32 = POINTS as f32 / 4.0;
pub(super) const LAST_POINT: f32 = 3.0 * FIRST_POINT;
/// More than the fastest code puts in half a block.
pub(super) const MOST_SYMBOLS: usize = 192;

/// The loop takes this share of each timing error for each unit of signal-to-noise ratio, which
/// holds its jitter near a tenth of a radian...
const GAIN_PER_SNR: f32 = 0.02;
/// ...within these limits. The upper one follows 2 % of wow with ease.
const LEAST_GAIN: f32 = 0.02;
const MOST_GAIN: f32 = 0.15;
/// The clock is in doubt when the symbols fall below this share of their usual height.
const LOST_HEIGHT: f32 = 0.85;
/// A step of phase is looked for when a stretch of symbols lacks one symbol's height in all, counted
/// from this share of it...
const SAGGING_HEIGHT: f32 = 0.75;
/// ...unless the symbols' variance is above this, when chance would make steps of its own.
const MOST_STEP_VARIANCE: f32 = 0.3;
/// The new phase is taken from this many symbols, which reach this far into the next block's share.
const STEP_SYMBOLS: usize = 28;
const STEP_REACH: f32 = 160.0;
/// A step must gain this many nats, and a symbol's height.
const STEP_EVIDENCE: f32 = 8.0;
/// A step of less than this many bits cannot turn a symbol over.
const SMALL_STEP: f32 = 0.2;
/// Fitted: in LTC, a step is taken only if it leaves the symbols with less variance than this.
const MOST_SLIP_MISS: f32 = 0.07;
const MOST_PHASES: usize = 96;
/// A lost clock is looked for within this share of its period...
const PERIOD_DOUBT: f32 = 0.03;
/// ...in steps that move the block's outer symbols by this many bits.
const PERIOD_STEP: f32 = 0.06;

/// A symbol's place and the distance to the next, in points.
#[derive(Clone, Copy)]
pub(super) struct SymbolClock {
    pub(super) symbol: f32,
    pub(super) period: f32,
}

/// The symbols of one block.
#[derive(Clone)]
pub(super) struct Strobes {
    pub(super) count: usize,
    pub(super) places: [f32; MOST_SYMBOLS],
    pub(super) values: [f32; MOST_SYMBOLS],
    /// The wave half a bit before each symbol, and after the last.
    pub(super) between: [f32; MOST_SYMBOLS + 1],
    /// The symbols that may lie on either side of a step of phase.
    pub(super) at_step: Range<usize>,
    /// At the first symbol of the next block.
    pub(super) next: SymbolClock,
}

impl Strobes {
    pub(super) fn values(&self) -> &[f32] {
        &self.values[..self.count]
    }

    /// The mean height of the symbols.
    pub(super) fn height(&self) -> f32 {
        sum_of(self.values(), f32::abs) / self.count.max(1) as f32
    }
}

impl SymbolClock {
    /// The same clock, at its first symbol from `place` on.
    pub(super) fn from(self, place: f32) -> Self {
        Self { symbol: place + (self.symbol - place).rem_euclid(self.period), ..self }
    }

    /// The steady clock near this one's period that finds the highest symbols. A period further
    /// off must do better by more, since noise gives each its chance.
    #[inline(always)]
    fn relock(self, wave: &Points, equaliser: &Equaliser) -> Self {
        let reach = ((LAST_POINT - FIRST_POINT) / self.period / 2.0) as i32 + 2;
        let phases = (self.period as usize + 1).min(MOST_PHASES);
        let step = PERIOD_STEP / reach as f32;
        let steps = (PERIOD_DOUBT / step) as i32;
        let luck = (equaliser.variance.min(1.0) * (2 * reach + 1) as f32).sqrt();
        let mut best = (self, 0.0);
        for index in -steps..=steps {
            let period = self.period * (1.0 + index as f32 * step);
            let first = 2.0 * FIRST_POINT - 0.5 * period;
            let mut heights = [0.0; MOST_PHASES];
            for symbol in -reach..=reach {
                let from =
                    ((first + symbol as f32 * period + 0.5) as usize).min(POINTS - MOST_PHASES);
                for (sum, value) in
                    heights[..phases.next_multiple_of(8)].iter_mut().zip(&wave[from..])
                {
                    *sum += value.abs();
                }
            }
            let handicap = 0.5 * luck * (index.abs() as f32).sqrt().min(3.0);
            for (phase, height) in heights[..phases].iter().enumerate() {
                if height - handicap > best.1 {
                    best = (Self { symbol: first + phase as f32, period }, height - handicap);
                }
            }
        }
        best.0
    }
}

/// An equalised block, whose symbols should have this height and this variance over its square.
pub(super) struct Tracker<'a> {
    pub(super) wave: &'a Points,
    pub(super) equaliser: &'a Equaliser,
    pub(super) interpolator: &'a Interpolator,
    pub(super) height: f32,
    pub(super) variance: f32,
    /// Whether the code may be blocks, whose phase steps in every frame.
    pub(super) expects_steps: bool,
}

impl Tracker<'_> {
    /// The symbols of the block's middle half, from `clock` on.
    #[inline(always)]
    pub(super) fn follow(&self, clock: SymbolClock) -> Strobes {
        let empty = Strobes {
            count: 0,
            places: [0.0; MOST_SYMBOLS],
            values: [0.0; MOST_SYMBOLS],
            between: [0.0; MOST_SYMBOLS + 1],
            at_step: 0..0,
            next: clock,
        };
        let mut kept = self.track(empty.clone());
        if let Some(stepped) = self.find_step(&kept, clock) {
            let stepped = self.track(stepped);
            // A loud sound makes symbols sag too, but no other clock then finds them all whole.
            let miss = sum_of(stepped.values(), |value| (value.abs() / self.height - 1.0).powi(2));
            if self.expects_steps || miss < MOST_SLIP_MISS * stepped.count as f32 {
                kept = stepped;
            }
        }
        let variance = self.variance.min(1.0);
        if kept.height() <= LOST_HEIGHT * self.height * (1.0 + 0.3 * variance) {
            let next =
                clock.relock(self.wave, self.equaliser).from(clock.symbol - 0.5 * clock.period);
            let other = self.track(Strobes { next, ..empty });
            let luck =
                (1.5 + variance) * self.height * (variance / kept.count.max(1) as f32).sqrt();
            if other.height() > kept.height() + luck {
                kept = other;
            }
        }
        let places = kept.places[..kept.count].iter().chain([&kept.next.symbol]);
        for (value, place) in kept.between.iter_mut().zip(places) {
            *value = self.interpolator.read(self.wave, place - 0.5 * kept.next.period).0;
        }
        kept
    }

    /// Adds symbols to `strobes` with a second-order phase-locked loop.
    #[inline(always)]
    fn track(&self, mut strobes: Strobes) -> Strobes {
        let Equaliser { variance, curvature, .. } = *self.equaliser;
        let gain = (GAIN_PER_SNR / variance).clamp(LEAST_GAIN, MOST_GAIN);
        let to_points = 1.0 / (curvature * self.height);
        let (sharpness, reach) = (1.0 / (variance * self.height), curvature.sqrt().recip());
        let (mut clock, mut count) = (strobes.next, strobes.count);
        while clock.symbol < LAST_POINT && count < MOST_SYMBOLS {
            let (value, slope) = self.interpolator.read(self.wave, clock.symbol);
            let decision = (0.8 * sharpness * value).clamp(-1.0, 1.0);
            // Unlike `clamp`, this also bounds NaN, which would stop the clock for good.
            let late = (decision * slope * to_points).max(-2.0 * reach).min(2.0 * reach);
            (strobes.places[count], strobes.values[count]) =
                (clock.symbol + 0.5 * gain * late, value);
            count += 1;
            clock.period += 0.25 * gain * gain * late;
            clock.symbol += clock.period + gain * late;
        }
        (strobes.next, strobes.count) = (clock, count);
        strobes
    }

    /// The symbols before a step of phase, and the clock after it. A sound card that slips makes
    /// such a step, and so does the start of each type B block.
    #[inline(always)]
    fn find_step(&self, kept: &Strobes, clock: SymbolClock) -> Option<Strobes> {
        let sags = kept.values().iter().map(|value| value.abs() - SAGGING_HEIGHT * self.height);
        if self.variance > MOST_STEP_VARIANCE || least_stretch(sags) > -self.height {
            return None;
        }
        let late = self.late_clock(clock.period);
        let shift = (late.from(clock.symbol).symbol - clock.symbol) / clock.period;
        let is_small = shift.min(1.0 - shift) < SMALL_STEP;
        let after_step = |index: usize| late.from(kept.places[index] - 0.5 * late.period);
        // What a step just before each symbol would gain in height.
        let mut gains = [0.0; MOST_SYMBOLS + 1];
        for (index, value) in kept.values().iter().enumerate().rev() {
            let stepped = self.interpolator.read(self.wave, after_step(index).symbol).0;
            gains[index] = gains[index + 1] + stepped.abs() - value.abs();
        }
        let gains = &gains[..kept.count];
        let count = (0..gains.len()).max_by(|&a, &b| gains[a].total_cmp(&gains[b]))?;
        let evidence = STEP_EVIDENCE * self.variance * self.height;
        // Among ones, a clock that is half a bit off finds symbols of full height and either sign.
        let is_as_likely = |gain: &f32| *gain >= gains[count] - evidence.max(0.5 * self.height);
        let at_step = gains.iter().position(is_as_likely)?.saturating_sub(1)
            ..gains.iter().rposition(is_as_likely)? + 1;
        let at_step = if is_small { 0..0 } else { at_step };
        (gains[count] > evidence.max(self.height)).then(|| Strobes {
            count,
            at_step,
            next: after_step(count),
            ..kept.clone()
        })
    }

    /// The steady clock of this period that fits the end of the block.
    #[inline(always)]
    fn late_clock(&self, period: f32) -> SymbolClock {
        let phases = (period as usize + 1).min(MOST_PHASES);
        let last = LAST_POINT + STEP_REACH;
        let mut heights = [0.0; MOST_PHASES];
        for symbol in 0..STEP_SYMBOLS {
            let from = (last - symbol as f32 * period + 0.5) as usize;
            for (sum, value) in heights[..phases].iter_mut().zip(&self.wave[from..]) {
                *sum += value.abs();
            }
        }
        let best = (0..phases).max_by(|&a, &b| heights[a].total_cmp(&heights[b])).unwrap_or(0);
        SymbolClock { symbol: last + best as f32, period }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Follows Gaussian pulses of random sign at `place`, and gives the worst error from symbol `from`.
    fn worst_error(place: impl Fn(usize) -> f32, clock: SymbolClock, from: usize) -> f32 {
        const WIDTH: f32 = 4.0;
        let (mut rng, mut wave) = (fastrand::Rng::with_seed(1), [0.0; POINTS]);
        for symbol in 0..60 {
            let sign = if rng.bool() { 1.0 } else { -1.0 };
            for (at, point) in wave.iter_mut().enumerate() {
                *point += sign * (-0.5 * ((at as f32 - place(symbol)) / WIDTH).powi(2)).exp();
            }
        }
        let equaliser =
            Equaliser { variance: 0.02, curvature: WIDTH.powi(-2), ..Equaliser::SILENT };
        let interpolator = &Interpolator::new();
        let strobes = Tracker {
            wave: &wave,
            equaliser: &equaliser,
            interpolator,
            height: 1.0,
            expects_steps: false,
            variance: 0.02,
        }
        .follow(clock);
        assert!(strobes.count >= 42);
        (from..strobes.count)
            .map(|symbol| (strobes.places[symbol] - place(symbol)).abs())
            .fold(0.0, f32::max)
    }

    #[test]
    fn the_loop_pulls_in_a_wrong_phase_and_period() {
        let clock = SymbolClock { symbol: 522.0, period: 23.95 };
        assert!(worst_error(|symbol| 520.0 + 24.0 * symbol as f32, clock, 20) < 0.4);
    }

    #[test]
    fn a_step_of_phase_is_taken_at_the_very_symbol() {
        for step in [-9.0, 10.0] {
            let place =
                |symbol: usize| 520.0 + 24.0 * symbol as f32 + if symbol < 17 { 0.0 } else { step };
            assert!(
                worst_error(place, SymbolClock { symbol: 520.0, period: 24.0 }, 0) < 0.6,
                "{step}"
            );
        }
    }
}
