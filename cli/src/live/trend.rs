//! How one clock runs against another, from timestamps that jitter and are sometimes far off.

use std::collections::VecDeque;
use std::sync::LazyLock;
use std::time::Instant;

use biphase::follow::Clock;

/// The host's own line of positions counts microseconds.
pub const HOST_RATE: u32 = 1_000_000;

/// In seconds. Closer points add work and no knowledge.
const SPACING: f64 = 0.04;
/// About ten seconds of points.
const WINDOW: usize = 256;
/// With fewer points, a measured slope is worse than the nominal one.
const POINTS_FOR_SLOPE: usize = 48;
/// So many points start a line, or move it if all lie far to one side.
const POINTS_FOR_STEP: usize = 5;
/// In seconds: the least that counts as far.
const LEAST_STEP: f64 = 0.5e-3;
/// No crystal is further from its nominal rate.
const MOST_DRIFT: f64 = 1e-3;

/// The present on the host's line, which never steps as the time of day may.
pub fn host_now() -> f64 {
    static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
    ORIGIN.elapsed().as_secs_f64() * f64::from(HOST_RATE)
}

/// Takes positions on one line of samples to another.
#[derive(Clone, Copy, Debug)]
pub struct Map {
    from: f64,
    to: f64,
    scale: f64,
    /// Nominal, of the first line and the second.
    rates: [u32; 2],
}

impl Map {
    /// `from` lies at `to`, and both lines run at just their nominal rates.
    pub fn nominal(from: f64, to: f64, rates: [u32; 2]) -> Self {
        Self { from, to, scale: f64::from(rates[1]) / f64::from(rates[0]), rates }
    }

    pub fn position(&self, position: f64) -> f64 {
        self.to + (position - self.from) * self.scale
    }

    pub fn clock(&self, clock: Clock) -> Clock {
        clock.moved(self.from, self.to, self.scale, self.rates[1])
    }

    pub fn rates(&self) -> [u32; 2] {
        self.rates
    }

    pub fn inverse(&self) -> Self {
        let [first, second] = self.rates;
        Self { from: self.to, to: self.from, scale: self.scale.recip(), rates: [second, first] }
    }

    pub fn then(&self, next: &Self) -> Self {
        let rates = [self.rates[0], next.rates[1]];
        Self { from: self.from, to: next.position(self.to), scale: self.scale * next.scale, rates }
    }

    /// With every result `seconds` later.
    pub fn delayed(self, seconds: f64) -> Self {
        Self { to: self.to + seconds * f64::from(self.rates[1]), ..self }
    }
}

/// Fits a [`Map`] by medians, so that stray points count for nothing, and points that mostly
/// agree exactly give an exact result.
pub struct Trend {
    rates: [u32; 2],
    /// In nominal seconds: the time on the first line, and how far the second is ahead of it.
    points: VecDeque<(f64, f64)>,
    map: Option<Map>,
}

impl Trend {
    pub fn new(from_rate: u32, to_rate: u32) -> Self {
        Self { rates: [from_rate, to_rate], points: VecDeque::new(), map: None }
    }

    /// There is none for the first fifth of a second.
    pub fn map(&self) -> Option<Map> {
        self.map
    }

    /// Notes that `from` was seen to lie at `to`.
    pub fn add(&mut self, from: f64, to: f64) {
        let [from_rate, to_rate] = self.rates.map(f64::from);
        let time = from / from_rate;
        if self.points.back().is_some_and(|&(last, _)| time - last < SPACING) {
            return;
        }
        if self.points.len() == WINDOW {
            self.points.pop_front();
        }
        self.points.push_back((time, to / to_rate - time));
        let Some(older) = self.points.len().checked_sub(POINTS_FOR_STEP) else { return };
        if older > 0 && self.has_stepped(older, time) {
            self.points.drain(..older);
        }
        let (lead, drift) = self.fit(time);
        let scale = (1.0 + drift) * to_rate / from_rate;
        self.map = Some(Map { from, to: (time + lead) * to_rate, scale, rates: self.rates });
    }

    /// The second line's lead at `now`, and how fast it grows.
    fn fit(&self, now: f64) -> (f64, f64) {
        let pairs = self.points.iter().zip(self.points.iter().skip(self.points.len() / 2));
        let drift = match self.points.len() {
            ..POINTS_FOR_SLOPE => 0.0,
            _ => median(pairs.map(|(early, late)| (late.1 - early.1) / (late.0 - early.0))),
        };
        let drift = drift.clamp(-MOST_DRIFT, MOST_DRIFT);
        (median(self.points.iter().map(|(time, lead)| lead + drift * (now - time))), drift)
    }

    /// Whether the points after the first `older` have left the line, as when samples are lost.
    fn has_stepped(&self, older: usize, now: f64) -> bool {
        let (lead, drift) = self.fit(now);
        let miss = |point: &(f64, f64)| point.1 + drift * (now - point.0) - lead;
        let far = LEAST_STEP.max(4.0 * median(self.points.iter().map(|point| miss(point).abs())));
        [1.0, -1.0].iter().any(|side| self.points.range(older..).all(|p| side * miss(p) > far))
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A card that is `ppm` off, with timestamps 50 µs out either way, and one in ten a period out.
    fn card(sample_rate: u32, ppm: f64, seconds: f64, seed: u64) -> (Trend, f64) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut trend = Trend::new(sample_rate, HOST_RATE);
        let true_rate = f64::from(sample_rate) * (1.0 + ppm * 1e-6);
        for position in (0..(seconds * true_rate) as u32).step_by(512).map(f64::from) {
            let error = 100.0 * (random.f64() - 0.5) + if random.u8(..10) == 0 { 1e4 } else { 0.0 };
            trend.add(position, position / true_rate * 1e6 + error);
        }
        (trend, true_rate)
    }

    #[test]
    fn joins_two_cards_with_their_own_rates_and_crystals() {
        for seed in 0..4 {
            let (input, input_rate) = card(44_100, 200.0, 30.0, seed);
            let (output, output_rate) = card(48_000, -200.0, 30.0, seed + 100);
            let across = input.map().unwrap().then(&output.map().unwrap().inverse());
            let error = across.position(30.2 * input_rate) - 30.2 * output_rate;
            assert!(error.abs() < 2.0, "{error} samples");
        }
    }

    #[test]
    fn follows_a_step_within_five_points() {
        let (mut trend, rate) = card(48_000, 0.0, 5.0, 1);
        for point in 1..=5 {
            let position = 240_000.0 + 2048.0 * f64::from(point);
            trend.add(position, position / rate * 1e6 + 20_000.0);
        }
        assert!((trend.map().unwrap().position(288_000.0) - 6_020_000.0).abs() < 1.0);
    }
}
