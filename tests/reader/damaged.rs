//! One kind of damage at a time.

use biphase::{Code, Rate, Status};
use fastrand::Rng;

use crate::damage::{Pass, Sound, between};
use crate::score::Score;
use crate::take::{Take, Tape};

fn take() -> Take {
    Tape { lead: -900.0, speed: 1.0002, ..Tape::at(Rate::Fps25, 150) }.play()
}

#[test]
fn code_is_read_under_each_kind_of_sound() {
    use Sound::*;
    for (sound, snr_db) in [
        (Hiss, -3.0),
        (Pink, -6.0),
        (Rumble, -25.0),
        (Hum, -35.0),
        (Buzz, -3.0),
        (Tone, -20.0),
        (Clicks, 0.0),
        (Speech, -8.0),
        (Music, -8.0),
    ] {
        let take = take().under(sound, snr_db, &mut Rng::with_seed(5));
        take.as_file().reaches(0.95, sound);
        // Buzz can repeat on one symbol, so it takes more frames to rule out than a live reader has.
        take.live().reaches(if sound == Buzz { 0.4 } else { 0.85 }, sound);
    }
}

#[test]
fn the_equaliser_learns_each_kind_of_channel() {
    for (name, take) in [
        ("high-pass", take().filtered(Pass::High, 5000.0)),
        ("low-pass", take().filtered(Pass::Low, 1500.0).filtered(Pass::Low, 2000.0)),
        ("phase", take().filtered(Pass::All, 900.0).filtered(Pass::All, 2500.0)),
        ("echo", take().echoed(0.0041, -0.7)),
    ] {
        let take = take.under(Sound::Hiss, 6.0, &mut Rng::with_seed(6));
        take.as_file().reaches(0.98, name);
        take.live().reaches(0.93, name);
    }
}

#[test]
fn a_clipped_echo_is_not_learned_into_another_word() {
    let rng = &mut Rng::with_seed(21);
    for step in [0, 1].repeat(40) {
        let mut tape = Tape { speed: between(rng, 1.0, 1.8).into(), ..Tape::at(Rate::Fps24, 90) };
        let first = tape.words[0].0 + rng.i64(..);
        (0..).zip(&mut tape.words).for_each(|(index, word)| *word = (first + step * index, 0));
        let take = tape.play().echoed(between(rng, 0.004, 0.008), -0.68);
        take.filtered(Pass::High, 1000.0).clipped(3.0).as_file().reaches(0.0, (first, step));
    }
}

#[test]
fn the_clock_is_found_at_any_speed_direction_and_sample_rate() {
    for (speed, sample_rate) in [(0.5, 48_000), (0.83, 22_050), (1.0, 192_000), (2.0, 48_000)] {
        let tape =
            Tape { speed, sample_rate, wow: (0.01, 1.5), ..Tape::at(Rate::Fps29_97Drop, 90) };
        for take in [tape.play(), tape.play().reversed()] {
            take.under(Sound::Hiss, 1.0, &mut Rng::with_seed(7)).as_file().reaches(0.95, speed);
        }
    }
}

#[test]
fn blocks_are_read_under_noise_and_hum() {
    let rng = &mut Rng::with_seed(8);
    let tape = Tape { code: Code::Block, ..Tape::at(Rate::Fps24, 100) };
    for take in [tape.play(), tape.play().reversed()] {
        take.under(Sound::Hiss, 7.0, rng)
            .under(Sound::Hum, -6.0, rng)
            .live()
            .reaches(0.9, "blocks");
    }
}

#[test]
fn frames_deep_in_noise_are_repaired_and_state_their_quality() {
    for snr_db in [-8.0, 3.0, 20.0] {
        let take = take().under(Sound::Hiss, snr_db, &mut Rng::with_seed(9));
        let frames = take.frames_read();
        Score::of(&frames, &take).reaches(0.9, snr_db);
        let status = if snr_db < 0.0 { Status::Repaired } else { Status::Read };
        assert!(
            frames.iter().filter(|frame| frame.status != status).count() <= frames.len() / 20,
            "{snr_db} dB"
        );
        let mean = frames.iter().map(|frame| frame.snr_db).sum::<f32>() / frames.len() as f32;
        assert!((mean - snr_db).abs() < 1.5, "{mean} for {snr_db} dB");
    }
}

#[test]
fn a_file_is_read_back_to_where_faint_code_begins() {
    let take = Take::silence(48_000, 100_000).then(&take());
    let level = crate::take::LEVEL * crate::damage::gain(6.0);
    let take = take.with_sound(Sound::Hiss, level, &mut Rng::with_seed(10));
    let frames = take.frames_read();
    Score::of(&frames, &take).reaches(0.95, "late code");
    assert!(frames[0].start < 100_000.0 + 4.0 * 1920.0, "{:?}", frames[0]);
}

#[test]
fn steps_of_gain_are_followed() {
    let rng = &mut Rng::with_seed(11);
    take().pumped(40.0, rng).live().reaches(0.96, "clean");
    take().under(Sound::Hiss, 0.0, rng).pumped(20.0, rng).as_file().reaches(0.85, "noisy");
}

#[test]
fn samples_that_are_not_numbers_cost_only_their_own_frames() {
    for bad in [f32::NAN, f32::INFINITY, f32::MIN, 1e-42] {
        for snr_db in [60.0, 0.0] {
            let mut take = take().under(Sound::Hiss, snr_db, &mut Rng::with_seed(12));
            take.drop_out(100_000..104_000);
            take.audio[100_000..104_000].fill(bad);
            let frames = take.frames_read();
            Score::of(&frames, &take).reaches(0.97, (bad, snr_db));
            assert!(frames.iter().all(|frame| {
                (frame.speed + f64::from(frame.snr_db + frame.level_dbfs)).is_finite()
            }));
        }
    }
}
