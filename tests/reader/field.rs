//! The code that people really send, and what happens to it on the way.

use biphase::{Code, Rate, Timecode};
use fastrand::Rng;

use crate::damage::{Pass, Sound};
use crate::take::{Take, Tape};

#[test]
fn words_that_are_nearly_all_zeros_are_read_in_a_room_and_deep_in_noise() {
    for (seed, rate) in (0..).zip([Rate::Fps24, Rate::Fps25, Rate::Fps30]) {
        let (take, rng) = (Tape::plain(rate, 200).play(), &mut Rng::with_seed(seed));
        take.clone().in_room(3.0, rng).under(Sound::Hiss, 20.0, rng).as_file().reaches(0.9, rate);
        take.under(Sound::Hiss, -8.0, rng).as_file().reaches(0.9, rate);
    }
}

#[test]
fn a_held_address_is_read_through_a_weak_echo() {
    let mut tape = Tape::at(Rate::Fps25, 100);
    let held = tape.words[0];
    tape.words.fill(held);
    let take = tape.play().echoed(0.004, 0.22).under(Sound::Hiss, 6.0, &mut Rng::with_seed(1));
    take.as_file().reaches(0.9, "held");
}

#[test]
fn blocks_are_read_through_echo_speech_and_noise() {
    let rng = &mut Rng::with_seed(2);
    let tape = Tape { code: Code::Block, ..Tape::plain(Rate::Fps24, 100) };
    for take in [tape.play(), tape.play().reversed()] {
        take.clone()
            .echoed(0.0033, 0.6)
            .under(Sound::Hiss, 25.0, rng)
            .as_file()
            .reaches(0.95, "echo");
        take.clone().under(Sound::Speech, 0.0, rng).as_file().reaches(0.9, "speech");
        let noisy = take.under(Sound::Hiss, 2.0, rng);
        assert!(noisy.as_file().reaches(0.95, "noise").worst_place < 3.0);
        noisy.live().reaches(0.8, "noise");
    }
}

#[test]
fn a_lost_block_keeps_its_place_among_those_that_are_pooled() {
    let mut take = Tape { code: Code::Block, ..Tape::at(Rate::Fps24, 120) }.play();
    (20..120).step_by(17).for_each(|frame| take.drop_out(2000 * frame..2000 * (frame + 1)));
    take.under(Sound::Hiss, 0.0, &mut Rng::with_seed(3)).as_file().reaches(0.9, "lost");
}

#[test]
fn blocks_with_a_mirrored_sync_word_play_the_way_that_their_address_counts() {
    // Backward, each of these is the address 00:00:00:00 with changing user bits.
    let mut tape = Tape { code: Code::Block, mirrors_sync: true, ..Tape::plain(Rate::Fps24, 60) };
    tape.play().live().reaches(1.0, "forward");
    tape.play().reversed().live().reaches(1.0, "reverse");
    let noisy = tape.play().under(Sound::Hiss, 2.0, &mut Rng::with_seed(4));
    noisy.as_file().reaches(0.9, "noisy");
    noisy.reversed().as_file().reaches(0.0, "noisy, in reverse");
    let held = tape.words[5];
    tape.words.fill(held);
    assert_eq!(tape.play().frames_read(), []);
}

#[test]
fn a_slip_of_a_few_samples_costs_no_frame() {
    let whole = Tape::at(Rate::Fps25, 9).play();
    for at in (4 * 1920 + 30..5 * 1920 - 30).step_by(53) {
        for samples in [-7, 8, 14, 30] {
            let mut take = whole.clone();
            take.slip(at, samples);
            take.live().reaches(1.0, (at, samples));
            take.reversed().live().reaches(1.0, (at, samples));
        }
    }
}

#[test]
fn a_slip_does_not_hide_a_skip() {
    let mut tape = Tape::at(Rate::Fps25, 9);
    tape.words[4..].iter_mut().for_each(|word| word.0 = word.0 + 1);
    for at in (4 * 1920 - 24..4 * 1920 + 120).step_by(3) {
        for samples in [-12, 12] {
            let mut take = tape.play();
            take.slip(at, samples);
            take.as_file().reaches(0.7, (at, samples));
        }
    }
}

#[test]
fn slips_are_followed_under_noise() {
    let (mut take, rng) = (Tape::at(Rate::Fps25, 150).play(), &mut Rng::with_seed(5));
    (1..25).for_each(|number| take.slip(11_000 * number, rng.isize(-9..=9)));
    take.under(Sound::Hiss, 2.0, rng).as_file().reaches(0.95, "slips");
}

#[test]
fn the_frames_on_both_sides_of_a_jump_are_read_from_a_telephone() {
    let later = Tape::new(Timecode::new(3, 27, 41, 9, Rate::Fps25).unwrap(), 30).play();
    for cut in [0, 300, 1100] {
        let mut take = Take::silence(48_000, 0);
        take.splice(&Tape::plain(Rate::Fps25, 31).play(), 0..30 * 1920 + cut + 60);
        take.splice(&later, 1800..later.audio.len());
        let take = take.filtered(Pass::High, 300.0).filtered(Pass::Low, 3400.0);
        take.under(Sound::Hiss, 14.0, &mut Rng::with_seed(6)).as_file().reaches(0.98, cut);
    }
}

#[test]
fn slow_code_is_read_under_noise() {
    let take = Tape { speed: 0.2, ..Tape::at(Rate::Fps25, 30) }.play();
    let take = take.under(Sound::Hiss, 0.0, &mut Rng::with_seed(7));
    take.as_file().reaches(0.9, "file");
    take.live().reaches(0.8, "live");
}

#[test]
fn plain_or_held_words_through_an_echo_that_is_whole_bits_late() {
    let counting = Tape::plain(Rate::Fps25, 100);
    let held = Tape { words: vec![counting.words[7]; 100], ..counting.clone() };
    for (tape, bits, share) in [
        (&counting, 1.0, 0.5),
        (&counting, 1.0, -0.7),
        (&counting, 2.0, -0.5),
        (&counting, 10.0, 0.7),
        (&held, 3.0, 0.6),
    ] {
        let take = tape.play().echoed((bits + 0.01) / 2000.0, share);
        let take = take.under(Sound::Hiss, 35.0, &mut Rng::with_seed(1));
        take.as_file().reaches(0.9, (bits, share));
        take.live().reaches(0.85, (bits, share));
    }
}
