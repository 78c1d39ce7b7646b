//! Blocks of audio to symbols: equalise, follow the clock, weigh and train.

use super::acquisition::Acquisition;
use super::channel::ChannelModel;
use super::clock::{FIRST_POINT, Strobes, SymbolClock, Tracker};
use super::confidence::{CLEAR, Confidence, Disturbance, expected_sign};
use super::equaliser::Equaliser;
use super::interpolate::Interpolator;
use super::spectrum::{BINS, Bins, Grid, POINTS, Points, Spectrum, Transforms};
use crate::read::history::History;
use crate::read::pooling::{ChannelFigures, Symbol, Symbols};

/// Every block trains the model until this many have; then one in `TRAINING_SPACING` does.
const EAGER_TRAINING: u32 = 32;
const TRAINING_SPACING: u32 = 6;
/// Very faint code teaches little in each block, so every block trains it until this many have.
const FAINT_TRAINING: u32 = 400;
/// At this variance, one symbol in a thousand is wrong.
const FAINT_VARIANCE: f32 = 0.1;
/// At this, one in thirty is.
const VERY_FAINT_VARIANCE: f32 = 0.3;
/// The clock may wander this far, as a ratio, from the rate that it was acquired at.
const WANDER: f32 = 1.4;

pub(super) struct Demodulator {
    grid: Grid,
    interpolator: Interpolator,
    channel: ChannelModel,
    confidence: Confidence,
    equaliser: Equaliser,
    /// Whether `equaliser` is the one for the usual noise, as the channel is now known.
    equaliser_is_usual: bool,
    /// Where the next block begins.
    start: i64,
    clock: SymbolClock,
    acquired_period: f32,
    /// The period when the symbols were last clear.
    steady_period: f32,
    /// Blocks in a row whose symbols were clear.
    clear_blocks: u32,
    /// The latest block and the one before, whose symbols are all known only now.
    heard: [Spectrum; 2],
    /// Which of them is the latest.
    latest: usize,
    wave: Points,
    figures: ChannelFigures,
}

impl Demodulator {
    pub(super) fn new(grid: Grid) -> Self {
        Self {
            grid,
            interpolator: Interpolator::new(),
            channel: ChannelModel::new(grid),
            confidence: Confidence::NEW,
            equaliser: Equaliser::SILENT,
            equaliser_is_usual: false,
            start: 0,
            clock: SymbolClock { symbol: FIRST_POINT, period: 24.0 },
            acquired_period: 24.0,
            steady_period: 24.0,
            clear_blocks: 0,
            heard: [Spectrum::SILENT; 2],
            latest: 0,
            wave: [0.0; POINTS],
            figures: ChannelFigures::UNKNOWN,
        }
    }

    /// Starts afresh at the block that `acquisition` and its smoothed `power` came from.
    pub(super) fn start_from(&mut self, acquisition: &Acquisition, power: &Bins, start: i64) {
        self.channel.start_from(acquisition, power);
        self.clock = acquisition.clock().from(FIRST_POINT);
        (self.acquired_period, self.steady_period) = (self.clock.period, self.clock.period);
        (self.confidence, self.equaliser_is_usual) = (Confidence::NEW, false);
        self.figures = ChannelFigures::UNKNOWN;
        (self.start, self.clear_blocks) = (start, 0);
    }

    /// Goes back to read from about `position`, keeping what was learned.
    pub(super) fn rewind(&mut self, position: i64, symbols: &Symbols) {
        // Deep in noise the loop takes frames to pull in, so it goes back along the mean clock.
        if let Some(period) = symbols.mean_period().filter(|_| self.is_faint()) {
            self.steady_period = (period / self.grid.samples_per_point()) as f32;
            self.clock.period = self.steady_period;
        }
        let blocks = (self.position() - position).max(0) / self.grid.hop() + 1;
        let points = f64::from(self.clock.symbol) + blocks as f64 * f64::from(2.0 * FIRST_POINT);
        let symbol = points.rem_euclid(self.clock.period.into()) as f32;
        self.clock = SymbolClock { symbol, ..self.clock }.from(FIRST_POINT);
        (self.start, self.clear_blocks) = (self.start - blocks * self.grid.hop(), 0);
    }

    /// The position of the first sample not yet read as symbols.
    pub(super) fn position(&self) -> i64 {
        self.start + self.grid.samples / 4
    }

    /// The position up to which the next block needs audio.
    pub(super) fn needs(&self) -> i64 {
        self.start + self.grid.samples
    }

    pub(super) fn trained_blocks(&self) -> u32 {
        self.channel.trained_blocks()
    }

    /// Whether single symbols are often wrong.
    pub(super) fn is_faint(&self) -> bool {
        self.variance() > FAINT_VARIANCE
    }

    /// Whether the noise is above the symbols, so that hardly a word can be proven.
    pub(super) fn is_submerged(&self) -> bool {
        self.variance() > 1.0
    }

    /// Of a symbol of height 1.
    fn variance(&self) -> f32 {
        self.confidence.variance(self.equaliser.variance)
    }

    /// Reads the next block into `symbols`, and says whether the one before is fit to train on.
    /// Out of sync, the audio may be anything, so only plainly clear symbols change what is known.
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        history: &History,
        transforms: &mut Transforms,
        symbols: &mut Symbols,
        in_sync: bool,
        expects_steps: bool,
    ) -> bool {
        self.latest = 1 - self.latest;
        let latest = &mut self.heard[self.latest];
        let struck = transforms.of_audio(history, self.start, latest);
        let burst = self.channel.burst(latest);
        if burst.is_some() || !self.equaliser_is_usual {
            self.channel.design(burst.as_ref().unwrap_or(&[0.0; BINS]), &mut self.equaliser);
            self.equaliser_is_usual = burst.is_none();
        }
        transforms.filtered(latest, &self.equaliser.gain, &mut self.wave);

        let strobes = self.track(expects_steps);
        let expected_snr = self.variance().recip();
        let mut confidence = self.confidence;
        let weighed = confidence.weigh(
            &strobes,
            self.equaliser.variance,
            Disturbance { in_burst: burst.is_some(), struck },
        );
        let holds_code = in_sync || weighed.snr > CLEAR;
        if holds_code {
            self.confidence = confidence;
        }
        let scale = self.grid.samples_per_point();
        for index in 0..strobes.count {
            symbols.push(Symbol {
                position: self.start as f64 + scale * f64::from(strobes.places[index]),
                value: strobes.values[index] / weighed.height.max(1e-6),
                height: weighed.height,
                odds: weighed.odds[index],
                interference: self.equaliser.interference * weighed.full_odds[index],
                residual: (weighed.residuals[index] / weighed.height.max(1e-6)).clamp(-2.0, 2.0),
                tails: weighed.tails,
                ripple: self.channel.ripple(),
            });
        }
        symbols.describe(self.figures);

        let is_young = self.trained_blocks() < EAGER_TRAINING
            || self.variance() > VERY_FAINT_VARIANCE && self.trained_blocks() < FAINT_TRAINING;
        let is_clear = weighed.snr > (0.3 * expected_snr).min(3.0)
            || self.trained_blocks() < EAGER_TRAINING / 4;
        self.clear_blocks = if is_clear { self.clear_blocks + 1 } else { 0 };
        if is_clear && holds_code {
            let (least, most) = (self.acquired_period / WANDER, self.acquired_period * WANDER);
            self.steady_period = strobes.next.period.clamp(least, most);
        }
        self.clock = SymbolClock {
            symbol: strobes.next.symbol - 2.0 * FIRST_POINT,
            period: self.steady_period,
        };
        self.start += self.grid.hop();
        in_sync
            && self.clear_blocks >= 2
            && (is_young || self.clear_blocks.is_multiple_of(TRAINING_SPACING))
    }

    /// Follows the clock through the block, or a new clock from where that one loses the symbols.
    #[inline(always)]
    fn track(&self, expects_steps: bool) -> Strobes {
        let (height, variance) = (self.confidence.height(), self.variance());
        let tracker = Tracker {
            expects_steps,
            wave: &self.wave,
            equaliser: &self.equaliser,
            interpolator: &self.interpolator,
            height,
            variance,
        };
        tracker.follow(self.clock)
    }

    /// Trains on the block before the latest.
    #[inline(always)]
    pub(super) fn train(
        &mut self,
        transforms: &mut Transforms,
        symbols: &Symbols,
        with_detail: bool,
    ) {
        let (start, scale) =
            ((self.start - self.grid.samples) as f64, self.grid.samples_per_point());
        let (mut certainty, mut count) = (0.0, 0.0_f32);
        self.wave.fill(0.0);
        for symbol in symbols.latest_first().take_while(|symbol| symbol.position >= start) {
            let place = ((symbol.position - start) / scale) as f32;
            if place < POINTS as f32 {
                let sign = expected_sign(symbol.odds);
                self.interpolator.add(&mut self.wave, place, sign);
                (certainty, count) = (certainty + sign * sign, count + 1.0);
            }
        }
        let mut sent = Spectrum::SILENT;
        transforms.of_points(&self.wave, &mut sent);
        self.channel.set_period(self.steady_period);
        self.channel.train(
            &self.heard[1 - self.latest],
            &sent,
            certainty / count.max(1.0),
            with_detail,
        );
        self.equaliser_is_usual = false;
        if self.trained_blocks().is_multiple_of(if self.trained_blocks() < EAGER_TRAINING {
            4
        } else {
            16
        }) {
            self.figures.delay = scale * f64::from(self.channel.delay());
        }
        [self.figures.power, self.figures.level, self.figures.noise] = self.channel.powers();
    }
}
