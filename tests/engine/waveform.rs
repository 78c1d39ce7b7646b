//! The generator's signal as a converter would put it out, against ST 12-1's limits.

use std::f64::consts::TAU;

use biphase::{Code, Rate, UserBits};

use crate::support::*;

const HERTZ: [u32; 9] = [8000, 11_025, 16_000, 32_000, 44_100, 48_000, 96_000, 192_000, 384_000];

/// The worst error, in samples, of the edges of one word of LTC.
fn worst_edge(hertz: u32, rate: Rate, speed: f64, index: i64) -> f64 {
    let generator = generator(|s| {
        (s.sample_rate, s.start, s.speed) = (hertz, time("12:34:56:07", rate), speed);
        s.user_bits = UserBits::new(0x0FF0_A5C3);
    });
    let length = word_samples(&generator);
    let position = (index as f64 * length) as i64 - 2 * MARGIN as i64;
    let opens = index as f64 * length - position as f64;
    let samples = render(&generator, position, length as usize + 4 * MARGIN);
    let word = generator.word(index).with_polarity(Code::Ltc, rate, Code::Ltc.usual_standard());
    let halves =
        (0..160).filter(|half| half % 2 == 0 || word.serial(Code::Ltc) >> (half / 2) & 1 == 1);
    let error = |half: i32| {
        let (ideal, reach) = (opens + f64::from(half) * length / 160.0, (length / 320.0).min(4.0));
        (crossing(&samples, 0.0, ideal - reach, ideal + reach) - ideal).abs()
    };
    halves.map(error).fold(0.0, f64::max)
}

#[test]
fn edges_lie_within_a_tenth_of_a_sample_at_first_and_after_a_day() {
    for hertz in HERTZ {
        for rate in [Rate::Fps23_976, Rate::Fps25, Rate::Fps29_97Drop] {
            for index in [0, i64::from(rate.frames_per_day()) + 1] {
                let worst = worst_edge(hertz, rate, 1.0, index);
                let limit = if hertz >= 32_000 { 0.01 } else { 0.1 };
                assert!(worst < limit, "{worst} at {rate} and {hertz} Hz");
            }
        }
    }
}

#[test]
fn edges_lie_within_a_tenth_of_a_sample_at_other_speeds() {
    for speed in [0.05, 0.37, 1.001, 2.5, 4.0, 6.3, 8.0] {
        let worst = worst_edge(48_000, Rate::Fps25, speed, 7);
        assert!(worst < 0.1, "{worst} at {speed}x");
    }
}

/// The rise time in µs and the overshoot, as a share of the swing, of an edge between long cells.
fn edge_shape(hertz: u32, rise_time_us: f64, fraction: f64) -> (f64, f64) {
    let generator = generator(|s| {
        (s.sample_rate, s.rise_time_us, s.level_dbfs) = (hertz, rise_time_us, 0.0);
    });
    let (mut samples, edge, step) = ([0.0; 1024], 512.0 + fraction, 1e-6);
    generator.render_moving(-edge * step, step, &mut samples, |index| Some(generator.word(index)));
    let [low, high] = [-0.8, 0.8].map(|level| crossing(&samples, level, 100.0, 900.0));
    let peak = (0..200).map(|at| analog(&samples, edge + f64::from(at) / 20.0)).fold(0.0, f64::max);
    ((high - low) * 1e6 / f64::from(hertz), (peak - 1.0) / 2.0)
}

#[test]
fn the_rise_time_is_as_set_and_overshoot_under_5_percent() {
    for hertz in HERTZ {
        for (wanted, fraction) in [(40.0, 0.0), (40.0, 0.37), (0.0, 0.5), (25.0, 0.2), (200.0, 0.8)]
        {
            let (rise, overshoot) = edge_shape(hertz, wanted, fraction);
            // No edge can be shorter than 1.3 samples, and one near that comes out a little long.
            let expected = wanted.max(1.3e6 / f64::from(hertz));
            let tolerance = if wanted * f64::from(hertz) > 1.75e6 { 0.015 } else { 0.1 };
            assert!(
                (rise / expected - 1.0).abs() < tolerance,
                "{rise} µs for {wanted} at {hertz} Hz"
            );
            assert!(overshoot < 0.05, "{overshoot} for {wanted} µs at {hertz} Hz");
        }
    }
}

#[test]
fn flat_tops_are_at_the_level_that_was_set() {
    for (dbfs, amplitude) in [(0.0, 1.0), (-20.0, 0.1), (-120.0, 1e-6)] {
        let samples = render(&generator(|s| s.level_dbfs = dbfs), 0, 48);
        assert!((samples[12] / amplitude - 1.0).abs() < 1e-5);
        assert!((samples[36] / amplitude + 1.0).abs() < 1e-5);
    }
}

/// One held word has lines only at multiples of the frame rate. Sampled,
/// whatever lay above Nyquist would fold to other frequencies.
#[test]
fn nothing_folds_back_from_above_nyquist() {
    // A frame is 1601.6 samples, so five make one period, and true lines fall in every fifth bin.
    const PERIOD: usize = 8008;
    for (rise_time_us, limit_db) in [(0.0, -50.0), (40.0, -60.0)] {
        let generator = generator(|s| {
            (s.start, s.rise_time_us) = (time("12:34:56:07", Rate::Fps29_97), rise_time_us);
        });
        let mut samples = vec![0.0; PERIOD];
        generator.render_words(0, &mut samples, |_| Some(generator.word(0)));
        let turns: Vec<_> =
            (0..PERIOD).map(|n| (TAU * n as f64 / PERIOD as f64).sin_cos()).collect();
        let power = |bin: usize| {
            let terms =
                samples.iter().enumerate().map(|(n, &x)| (f64::from(x), turns[n * bin % PERIOD]));
            let (sine, cosine) =
                terms.fold((0.0, 0.0), |sum, (x, (s, c))| (sum.0 + x * s, sum.1 + x * c));
            sine * sine + cosine * cosine
        };
        let total: f64 =
            samples.iter().map(|&x| f64::from(x * x)).sum::<f64>() * PERIOD as f64 / 2.0;
        let lines: f64 = (5..PERIOD / 2).step_by(5).map(power).sum();
        let folded_db = 10.0 * (1.0 - lines / total).abs().log10();
        assert!(folded_db < limit_db, "{folded_db} dB at {rise_time_us} µs");
    }
}
