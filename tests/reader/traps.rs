//! Kinds of take in which a simpler reader gives a wrong frame. Each is tried several times over.

use biphase::{Code, Rate, Timecode};
use fastrand::Rng;

use crate::damage::{Pass, Sound};
use crate::take::{Take, Tape};

const FRAMES: usize = 200;

/// No frame may be wrong, as a file or live, and this share must be read as a file.
#[track_caller]
fn check(share: f64, make: impl Fn(&mut Rng) -> Take) {
    let (mut read, mut whole) = (0, 0);
    for seed in 0..3 {
        let take = make(&mut Rng::with_seed(seed));
        let score = take.as_file();
        score.reaches(0.0, seed);
        take.live().reaches(0.0, seed);
        (read, whole) = (read + score.read, whole + score.whole);
    }
    assert!(read as f64 >= share * whole as f64, "read {read} of {whole}");
}

fn multiplexed(tape: Tape, rng: &mut Rng) -> Tape {
    let turns = [(); 4].map(|()| rng.u32(..));
    tape.with_user_bits(|frame| turns[frame % 4])
}

/// The address skips or repeats a frame or two, about once a second.
fn skipping(mut tape: Tape, rng: &mut Rng) -> Tape {
    let mut offset = 0;
    for word in &mut tape.words {
        offset += if rng.u8(..25) == 0 { rng.choice([-2, -1, 1, 2]).unwrap() } else { 0 };
        word.0 = word.0 + offset;
    }
    tape
}

/// Cuts to and fro between two takes whose bits line up, anywhere in a frame.
fn intercut(tape: &Tape, rng: &mut Rng) -> Take {
    let other = Tape::new(Timecode::from_count(rng.i64(..), tape.rate), FRAMES);
    let takes = [tape.play(), Tape { words: other.words, ..tape.clone() }.play()];
    let (mut take, length) = (Take::silence(tape.sample_rate, 0), takes[0].audio.len());
    for source in takes.iter().cycle() {
        let from = take.audio.len();
        if from == length {
            break;
        }
        take.splice(source, from..length.min(from + rng.usize(8000..40_000)));
    }
    take
}

#[test]
fn clicks_in_changing_user_bits_behind_a_phase_shift_or_a_clipper() {
    let play = |rng: &mut Rng| multiplexed(Tape::at(Rate::Fps25, FRAMES), rng).play();
    check(0.5, |rng| play(rng).filtered(Pass::All, 1500.0).under(Sound::Clicks, 19.0, rng));
    check(0.3, |rng| {
        play(rng).filtered(Pass::High, 300.0).under(Sound::Clicks, 10.0, rng).clipped(0.0)
    });
}

#[test]
fn clicks_in_changing_user_bits_behind_echoes_and_hiss() {
    check(0.0, |rng| {
        let tape =
            multiplexed(Tape { sample_rate: 32_000, ..Tape::at(Rate::Fps30Drop, FRAMES) }, rng);
        let take = tape.play().echoed(0.0006, 0.42).echoed(0.0022, -0.15);
        take.under(Sound::Hiss, 5.0, rng).under(Sound::Clicks, -12.0, rng)
    });
}

#[test]
fn slips_of_half_a_bit_in_changing_user_bits() {
    check(0.4, |rng| {
        let mut take = multiplexed(Tape::at(Rate::Fps25, FRAMES), rng).play();
        for frame in (2..FRAMES - 2).step_by(3) {
            take.slip(
                1920 * frame + rng.usize(..1500),
                rng.choice([-13, -12, -11, 11, 12, 13]).unwrap(),
            );
        }
        take.filtered(Pass::High, 1100.0).under(Sound::Pink, 17.0, rng)
    });
}

#[test]
fn the_echo_of_a_block_in_a_dropout() {
    check(0.7, |rng| {
        let mut take = Tape { code: Code::Block, ..Tape::plain(Rate::Fps25, FRAMES) }.play();
        (20..FRAMES).step_by(15).for_each(|frame| take.drop_out(1920 * frame..1920 * (frame + 2)));
        take.echoed(0.047, 0.3).under(Sound::Hiss, 6.0, rng)
    });
}

#[test]
fn buzz_that_strikes_the_same_symbol_in_every_frame() {
    let tape = |rng: &mut Rng| Tape {
        corrects_polarity: false,
        lead: -1000.0 * rng.f64(),
        ..Tape::at(Rate::Fps25, FRAMES)
    };
    check(0.1, |rng| tape(rng).play().filtered(Pass::Low, 1600.0).under(Sound::Buzz, 11.0, rng));
    check(0.0, |rng| {
        tape(rng)
            .play()
            .reversed()
            .under(Sound::Hiss, -4.0, rng)
            .under(Sound::Buzz, -9.0, rng)
            .clipped(0.0)
    });
}

#[test]
fn clipped_buzz_that_keeps_step_with_thin_code() {
    for hertz in [900.0, 1200.0, 4000.0] {
        check(0.0, |rng| {
            let tape = Tape { lead: -1600.0 * rng.f64(), ..Tape::plain(Rate::Fps30, FRAMES) };
            let thin = tape.play().filtered(Pass::High, hertz).under(Sound::Hiss, 10.0, rng);
            thin.under(Sound::Buzz, -8.0, rng).clipped(8.0)
        });
    }
}

#[test]
fn a_held_address_whose_last_digit_a_room_turns_into_a_count() {
    check(0.3, |rng| {
        let mut tape = Tape::plain(Rate::Fps24, FRAMES);
        let held = tape.words[23];
        tape.words.fill(held);
        let heard = tape.play().reversed().in_room(9.0, rng).filtered(Pass::All, 2400.0);
        heard.under(Sound::Hiss, 8.0, rng).clipped(3.0)
    });
}

#[test]
fn a_tone_that_a_clipper_mixes_into_an_echo() {
    check(0.0, |rng| {
        let tape = multiplexed(
            Tape { corrects_polarity: false, ..Tape::at(Rate::Fps30Drop, FRAMES) },
            rng,
        );
        tape.play().echoed(0.0055, 0.29).under(Sound::Tone, -3.0, rng).clipped(3.0)
    });
}

#[test]
fn clicks_and_buzz_where_a_run_skips() {
    for (sound, snr_db) in [(Sound::Clicks, 8.0), (Sound::Buzz, 12.0), (Sound::Buzz, -1.0)] {
        check(0.3, |rng| {
            let tape = Tape { wow: (0.012, 1.0), ..Tape::plain(Rate::Fps24, FRAMES) };
            skipping(tape, rng).play().under(sound, snr_db, rng)
        });
    }
}

#[test]
fn cuts_that_noise_hides_and_that_could_pass_for_another_count() {
    for rate in [Rate::Fps23_976, Rate::Fps29_97] {
        let tape = Tape { sample_rate: 32_000, ..Tape::at(rate, FRAMES) };
        check(0.9, |rng| intercut(&tape, rng).under(Sound::Hiss, 5.0, rng));
    }
}

#[test]
fn a_skip_hidden_in_a_gap_between_drop_frame_blocks() {
    check(0.5, |rng| {
        let tape = Tape { code: Code::Block, speed: 0.83, ..Tape::at(Rate::Fps29_97Drop, FRAMES) };
        skipping(tape, rng).play().filtered(Pass::High, 5000.0).under(Sound::Clicks, 16.0, rng)
    });
}

#[test]
fn the_first_turn_of_a_second_in_runs_too_short_to_show_their_count() {
    check(0.2, |rng| {
        let whole =
            Tape { sample_rate: 32_000, ..Tape::at(Rate::Fps29_97, 1500) }.play().reversed();
        let mut take = Take::silence(32_000, 0);
        for _ in 0..20 {
            let from = rng.usize(..whole.audio.len() - 30_000);
            take.splice(&whole, from..from + 30_000);
        }
        take.under(Sound::Hiss, -6.0, rng)
    });
}

#[test]
fn a_cut_that_gives_the_last_frame_of_a_second_a_number_too_many() {
    // The head of frame 24 of a take at 25 fps is put on frame 23 of one at 24.
    let play = |rate: Rate, frame: u32| {
        let tape = Tape::new(Timecode::new(10, 1, 18, frame, rate).unwrap(), 60);
        Tape { speed: 24.0 / rate.fps(), corrects_polarity: false, ..tape }.play()
    };
    for seed in 0..6 {
        let mut take = Take::silence(48_000, 24_000);
        take.splice(&play(Rate::Fps25, 24), 0..200);
        take.frames.clear();
        take.splice(&play(Rate::Fps24, 23), 200..120_000);
        let take = take.under(Sound::Hiss, -5.0, &mut Rng::with_seed(seed));
        take.as_file().reaches(0.8, seed);
        take.live().reaches(0.0, seed);
    }
}
