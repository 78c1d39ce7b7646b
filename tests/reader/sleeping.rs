//! A reader that looks ahead lets its stages sleep through other sound. They must wake in time.

use biphase::{Code, Rate};
use fastrand::Rng;

use crate::damage::{Sound, gain};
use crate::take::{LEVEL, Take, Tape};

/// `code` after a few seconds of dialogue, which goes on under it at `snr_db` unless that is `None`.
fn amid_dialogue(code: &Take, snr_db: Option<f32>, rng: &mut Rng) -> Take {
    let silence = |length: usize| Take::silence(48_000, length);
    let before = silence(rng.usize(100_000..110_000));
    let take = match snr_db {
        Some(snr_db) => before.then(code).then(&silence(20_000)).with_sound(
            Sound::Speech,
            LEVEL * gain(-snr_db),
            rng,
        ),
        None => before
            .with_sound(Sound::Speech, LEVEL, rng)
            .then(&silence(1000))
            .then(code)
            .then(&silence(20_000)),
    };
    take.with_sound(Sound::Hiss, 1e-3, rng)
}

#[test]
fn a_slate_of_five_frames_is_found_wherever_it_lies() {
    let rng = &mut Rng::with_seed(1);
    for code in [Code::Ltc, Code::Block].repeat(5) {
        let slate = Tape { code, ..Tape::plain(Rate::Fps30, 5) }.play();
        amid_dialogue(&slate, None, rng).as_file().reaches(0.8, code);
    }
}

#[test]
fn a_short_slate_is_found_under_the_dialogue_itself() {
    let (slate, rng) = (Tape::at(Rate::Fps25, 8).play(), &mut Rng::with_seed(2));
    for attempt in 0..8 {
        amid_dialogue(&slate, Some(0.0), rng).as_file().reaches(0.5, attempt);
    }
}

#[test]
fn most_slates_of_five_frames_are_found_under_dialogue_that_starts_false_trials() {
    let (slate, rng) = (Tape::at(Rate::Fps25, 5).play(), &mut Rng::with_seed(6));
    let is_found = |_: &u8| amid_dialogue(&slate, Some(0.0), rng).as_file().read > 0;
    let found = (0..200).filter(is_found).count();
    assert!(found >= 125, "found {found} of 200");
}

#[test]
fn one_word_alone_wakes_the_edge_stage() {
    let (word, rng) = (Tape::at(Rate::Fps30, 1).play(), &mut Rng::with_seed(3));
    for attempt in 0..10 {
        amid_dialogue(&word, None, rng).as_file().reaches(1.0, attempt);
    }
}

#[test]
fn code_at_any_speed_is_read_from_its_first_frames() {
    let rng = &mut Rng::with_seed(4);
    for (speed, frames) in [(0.05, 8), (0.3, 8), (3.0, 20), (6.0, 20)] {
        let code = Tape { speed, ..Tape::at(Rate::Fps25, frames) }.play();
        amid_dialogue(&code, None, rng).as_file().reaches(0.87, speed);
    }
}

#[test]
fn faint_code_is_read_back_to_where_it_begins() {
    let (code, rng) = (Tape::plain(Rate::Fps25, 100).play(), &mut Rng::with_seed(5));
    amid_dialogue(&code, Some(-15.0), rng).as_file().reaches(0.9, "under speech");
}
