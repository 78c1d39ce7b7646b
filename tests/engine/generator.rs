//! Which words the generator sends, and when.

use assert_no_alloc::assert_no_alloc;
use biphase::generate::{Generator, Settings};
use biphase::{Code, Rate, Word};
use fastrand::Rng;

use crate::support::*;

const SYNC: &str = "0011111111111101";

fn sent(generator: &Generator, index: i64) -> String {
    let Settings { code, start, .. } = generator.settings();
    let word = generator.word(index).with_polarity(code, start.rate(), code.usual_standard());
    bit_text(word.serial(code), code.bits())
}

#[test]
fn any_block_size_or_seek_gives_the_same_samples() {
    let mut random = Rng::with_seed(1);
    for _ in 0..150 {
        let generator = any_generator(&mut random);
        let position = random.i64(-(1 << 40)..1 << 40) >> random.u32(..40);
        let whole = render(&generator, position, 6000);
        let (mut at, largest) = (0, 1 << random.u32(..11));
        while at < whole.len() {
            let length = random.usize(..=largest).min(whole.len() - at);
            let part = render(&generator, position + at as i64, length);
            assert_eq!(part, whole[at..at + length], "{:?}", generator.settings());
            at += length;
        }
    }
}

#[test]
fn a_day_later_the_samples_are_the_same() {
    for &rate in Rate::ALL {
        for hertz in [8000, 44_100, 48_000, 384_000] {
            let start = time("09:59:59:20", rate);
            let generator = generator(|s| (s.start, s.sample_rate) = (start, hertz));
            // A drop-frame day is not a whole number of samples, but a thousand of them are.
            let days = if rate.is_drop_frame() { 1000 } else { 1 };
            let (frames, seconds) = rate.ratio();
            let ticks = days * i64::from(rate.frames_per_day()) * i64::from(hertz * seconds);
            assert_eq!(ticks % i64::from(frames), 0);
            let later = render(&generator, ticks / i64::from(frames), 20_000);
            assert_eq!(later, render(&generator, 0, 20_000), "{rate} at {hertz}");
        }
    }
}

#[test]
fn words_follow_one_another_from_position_zero() {
    let generator = generator(|s| s.start = time("23:59:59;28", Rate::Fps29_97Drop));
    let samples = render(&generator, 0, 8008);
    assert!(samples[0].abs() < 1e-6 && samples[1] > 0.0);
    for (index, label) in ["23:59:59;28", "23:59:59;29", "00:00:00;00"].into_iter().enumerate() {
        assert_eq!(generator.word(index as i64), Word::new(time(label, Rate::Fps29_97Drop)));
        let from = 1601.6 * index as f64;
        assert_eq!(bits_between(&samples, from, from + 1601.6, 80), sent(&generator, index as i64));
    }
}

#[test]
fn reverse_is_the_tape_played_backward() {
    let mut random = Rng::with_seed(2);
    for rate in [Rate::Fps24, Rate::Fps25, Rate::Fps50, Rate::Fps60Drop] {
        for code in [Code::Ltc, Code::Block, Code::Ltc, Code::Block] {
            let start = biphase::Timecode::from_count(random.i64(..), rate);
            let [forward, reverse] = [1.0, -1.0]
                .map(|speed| generator(|s| (s.start, s.code, s.speed) = (start, code, speed)));
            let closing_edge = rate.samples_per_frame(48_000) as i64;
            let mut tape = render(&forward, closing_edge - 9999, 10_000);
            tape.reverse();
            assert!(largest_difference(&tape, &render(&reverse, 0, 10_000)) < 1e-5, "{start:?}");
        }
    }
}

#[test]
fn a_frame_pair_shares_one_word() {
    let starting = |label, rate| generator(|s| s.start = time(label, rate));
    let words = starting("01:00:00:12", Rate::Fps25);
    assert_eq!(render(&starting("01:00:00:24", Rate::Fps50), 0, 5000), render(&words, 0, 5000));
    // The second frame lies under bits 40 to 79.
    assert_eq!(render(&starting("01:00:00:25", Rate::Fps50), 0, 5000), render(&words, 960, 5000));
}

#[test]
fn blocks_keep_rp_136_s_rules() {
    const FRAME: f64 = 16_000.0;
    for percent in 10..=90 {
        let fill = f64::from(percent) / 100.0;
        let generator = generator(|s| {
            s.start = time("01:23:45:12", Rate::Fps24);
            (s.code, s.block_length, s.sample_rate, s.rise_time_us) =
                (Code::Block, fill, 384_000, 0.0);
        });
        let samples = render(&generator, 0, 2 * FRAME as usize);
        let (opens, closes) = (FRAME * (1.0 - fill) / 2.0, FRAME * (1.0 + fill) / 2.0);
        // 3.2.5 and 3.2.6: even cells, clear of the frame line.
        assert!(opens > 0.0499 * FRAME);
        assert_eq!(bits_between(&samples, opens, closes, 112), sent(&generator, 0));
        assert_eq!(bits_between(&samples, FRAME + opens, FRAME + closes, 112), sent(&generator, 1));

        // 3.2.7: the gap is filled with zeros and ones, has no DC, and makes no word.
        let gap = &samples[closes as usize + 3..(FRAME + opens) as usize - 3];
        let cells = 2 * (edges(gap).len() + 1) / 3;
        let pattern = bits_between(&samples, closes, FRAME + opens, cells);
        assert_eq!(pattern, "01".repeat(cells / 2));
        assert!((2.0 * opens / cells as f64 / (FRAME * fill / 112.0) - 1.0).abs() < 0.2);
        assert!((gap.iter().sum::<f32>() / gap.len() as f32).abs() < 0.001, "{fill}");
        let stream = sent(&generator, 0) + &pattern + &sent(&generator, 1);
        let syncs: Vec<_> = stream.match_indices(SYNC).map(|(at, _)| at).collect();
        assert_eq!(syncs, [8, 88, 120 + cells, 200 + cells]);
        let before: String = stream[syncs[2] - 64..syncs[2]].chars().rev().collect();
        let false_word = Word::from_bits(u64::from_str_radix(&before, 2).unwrap());
        assert_eq!(false_word.timecode(Rate::Fps30), None);
    }
}

#[test]
fn a_missing_word_is_silence() {
    let generator = generator(|_| ());
    let words = |index| (index % 2 == 0).then(|| generator.word(index));
    let mut samples = vec![f32::NAN; 3 * 1920];
    for (block, position) in samples.chunks_mut(77).zip((0..).step_by(77)) {
        generator.render_words(position, block, words);
    }
    assert!(samples[1930..3830].iter().all(|&sample| sample == 0.0));
    assert_eq!(samples[3850..5750], render(&generator, 3850, 1900));
}

#[test]
fn a_steadily_moved_transport_sounds_like_its_speed() {
    let mut random = Rng::with_seed(3);
    for _ in 0..100 {
        let generator = any_generator(&mut random);
        let Settings { start, speed, .. } = generator.settings();
        let step = speed.signum() / word_samples(&generator);
        let frames_in = u8::from(start.is_second_of_pair()) + u8::from(speed < 0.0);
        let place = f64::from(frames_in) / f64::from(start.rate().frames_per_word());
        let mut moved = vec![f32::NAN; 4000];
        for (block, at) in moved.chunks_mut(61).zip((0..).step_by(61)) {
            let place = place + f64::from(at) * step;
            generator.render_moving(place, step, block, |index| Some(generator.word(index)));
        }
        assert!(largest_difference(&moved, &render(&generator, 0, 4000)) < 1e-4);
    }
}

/// A join that lost the level, or put an edge in twice, would show as an edge off the grid.
#[test]
fn a_slewing_transport_stays_continuous_through_a_turn() {
    let generator = generator(|_| ());
    let (mut place, mut places, mut samples) = (2_000_000.3, Vec::new(), Vec::new());
    for block in 0..600 {
        let speed = 1.0 + 0.3 * (f64::from(block) / 40.0).sin();
        let step = if block / 100 % 2 == 0 { speed } else { -speed } / 1920.0;
        let mut out = [f32::NAN; 64];
        generator.render_moving(place, step, &mut out, |index| Some(generator.word(index)));
        places.extend((0..64).map(|at| place + f64::from(at) * step));
        samples.extend(out);
        place += 64.0 * step;
    }
    let edges = edges(&samples);
    assert!(edges.len() > 1600);
    for edge in edges {
        let [before, after] = [0, 1].map(|next| places[edge as usize + next]);
        let half_cells = 160.0 * (before + edge.fract() * (after - before));
        assert!((half_cells - half_cells.round()).abs() < 0.01, "at {edge}");
    }
}

#[test]
fn a_transport_that_cannot_be_drawn_is_silent() {
    let generator = generator(|_| ());
    let nan = f64::NAN;
    for (place, step) in [(0.0, 0.0), (0.0, 0.5), (0.0, nan), (nan, 1e-3), (1e300, 1e-3)] {
        let mut out = [1.0; 64];
        generator.render_moving(place, step, &mut out, |index| Some(generator.word(index)));
        assert_eq!(out, [0.0; 64]);
    }
}

#[test]
fn nothing_allocates_or_panics_after_construction() {
    let mut random = Rng::with_seed(4);
    for _ in 0..100 {
        let mut generator = any_generator(&mut random);
        let (mut other, mut out) = (any_generator(&mut random).settings(), [0.0; 512]);
        other.speed = 0.001;
        assert_no_alloc(|| {
            for position in [i64::MIN, -1, 0, random.i64(..), i64::MAX] {
                generator.render(position, &mut out);
                assert!(out.iter().all(|sample| sample.abs() < 0.2));
                generator.render(position, &mut []);
            }
            for (place, step) in [(-3.5, 1e-9), (2e14, -1e-9), (-2e14, 4e-4)] {
                generator.render_moving(place, step, &mut out, |index| Some(generator.word(index)));
                assert!(out.iter().all(|sample| sample.abs() < 0.2));
            }
            generator.update(other).unwrap();
            generator.render(i64::MAX, &mut out);
        });
    }
}

#[test]
fn settings_out_of_range_are_refused_by_name() {
    let refusal = |change: fn(&mut Settings)| {
        let mut settings = Settings::default();
        change(&mut settings);
        Generator::new(settings).unwrap_err().to_string()
    };
    assert!(refusal(|s| s.sample_rate = 7999).contains("sample rate must be from 8000 to 384000"));
    assert!(refusal(|s| s.level_dbfs = 0.1).contains("level"));
    assert!(refusal(|s| s.rise_time_us = f64::NAN).contains("rise time"));
    assert!(refusal(|s| s.block_length = 0.91).contains("block length"));
    assert!(refusal(|s| s.speed = 0.0).contains("speed"));
    assert!(refusal(|s| s.speed = -12.1).contains("speed must be from 0.001 to 12"));
}
