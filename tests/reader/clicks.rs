//! Clicks that turn a symbol over, aimed where no neighbour would show it.

use biphase::Rate;
use fastrand::Rng;

use crate::damage::{Pass, Sound};
use crate::take::{LEVEL, Take, Tape};

/// The frame that is struck, of twice as many and one.
const STRUCK: usize = 4;
const FRAME: usize = 1920;
const BIT: usize = 24;

fn tape() -> Tape {
    Tape::at(Rate::Fps25, 2 * STRUCK + 1)
}

/// Tries clicks of each size on `bit` of the struck frame, and reads the take both ways.
fn strike(take: &Take, bit: usize, case: impl std::fmt::Debug) {
    for offset in (0..2 * BIT).step_by(3) {
        for (width, height) in [(3, 8.0), (7, 3.0), (12, 2.0), (12, 9.0), (22, 2.5)] {
            // This one turns exactly the first half cell over, as an edit on the frame line does.
            if (bit, offset, width, height) == (0, BIT / 2, BIT / 2, 2.0) {
                continue;
            }
            for sign in [1.0, -1.0] {
                let mut take = take.clone();
                let click =
                    &mut take.audio[STRUCK * FRAME + bit * BIT - BIT / 2 + offset..][..width];
                click.iter_mut().for_each(|sample| *sample += sign * height * LEVEL);
                let case = (&case, offset, width, sign * height);
                take.live().reaches(0.2, case);
                take.reversed().live().reaches(0.2, case);
            }
        }
    }
}

#[test]
fn a_click_never_changes_user_bits_that_differ_in_every_frame() {
    let (mut tape, mut rng) = (tape(), Rng::with_seed(18));
    tape.words.iter_mut().for_each(|word| word.1 = rng.u32(..));
    strike(&tape.play(), 21, "square");
    strike(&tape.play().filtered(Pass::All, 3000.0), 21, "phase rotated");
}

#[test]
fn a_click_on_bit_zero_never_hides_a_skip_or_a_repeat() {
    for (first, skip) in [(0, 1), (1, 1), (0, -1), (1, -1)] {
        let mut tape = tape();
        for (index, word) in tape.words.iter_mut().enumerate() {
            word.0 = word.0 + first + if index < STRUCK { 0 } else { skip };
        }
        strike(&tape.play(), 0, (first, skip));
    }
}

#[test]
fn a_click_on_bit_zero_never_makes_a_held_address_count() {
    for first in [0, 1] {
        let mut tape = tape();
        let (address, user_bits) = tape.words[0];
        tape.words.fill((address + first, user_bits));
        let mut take = tape.play();
        // With the frame before it lost, the struck one seems to open a run.
        take.drop_out((STRUCK - 1) * FRAME + 200..(STRUCK - 1) * FRAME + 400);
        strike(&take, 0, first);
    }
}

#[test]
fn clicks_that_hide_in_hiss_never_change_user_bits() {
    for seed in 0..12 {
        let rng = &mut Rng::with_seed(seed);
        let mut tape = Tape::at(Rate::Fps24, 300);
        tape.words.iter_mut().for_each(|word| word.1 = rng.u32(..));
        let take = tape.play().filtered(Pass::High, 2700.0);
        let level = take.level();
        let mut take = take.under(Sound::Hiss, 1.0, rng);
        for frame in take.audio.chunks_exact_mut(2000) {
            let click = &mut frame[rng.usize(..1990)..][..4];
            click.iter_mut().for_each(|sample| *sample += 4.0 * level);
        }
        take.as_file().reaches(0.0, seed);
    }
}

#[test]
fn clicks_elsewhere_in_the_frame_do_not_smooth_over_a_skip_that_is_undone_at_once() {
    let mut tape = Tape::at(Rate::Fps25, 400);
    tape.words.iter_mut().skip(30).step_by(37).for_each(|word| word.0 = word.0 + 1);
    let rng = &mut Rng::with_seed(19);
    let mut take = tape.play().under(Sound::Hiss, 2.0, rng);
    for quarter in take.audio.chunks_exact_mut(FRAME / 4) {
        quarter[rng.usize(8 * BIT..18 * BIT)] += 30.0 * LEVEL;
    }
    take.as_file().reaches(0.8, "clicks");
}
