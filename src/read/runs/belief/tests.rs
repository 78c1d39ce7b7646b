//! A table for each rule. A row is written as its words' grades, frame numbers and user bits.

use alloc::vec::Vec;

use super::*;
use crate::read::candidate::{Candidate, Grade, Origin};
use crate::{Code, Rate, Timecode, UserBits, Word};

const PERIOD: f64 = 1920.0;
const COUNTS: [i64; 3] = [3, 4, 5];
const HOLDS: [i64; 3] = [3, 3, 3];
const STEADY: [u32; 3] = [7, 7, 7];
const BUSY: [u32; 3] = [0x1234_5678, 0x9ABC_DEF0, 0x0F1E_2D3C];

/// Grades are `d`oubtful, `r`egular, `c`lean, `p`ristine, and `b` for doubtful yet believed.
fn entry(grade: char, slot: f64, word: Word) -> Entry {
    let candidate = Candidate {
        word,
        code: Code::Ltc,
        reverse: false,
        shows_direction: true,
        start: slot * PERIOD,
        end: (slot + 1.0) * PERIOD,
        grade: match grade {
            'd' | 'b' => Grade::Doubtful,
            'r' => Grade::Regular,
            _ => Grade::Clean,
        },
        origin: Origin::Decoded,
        power: 1.0,
        level: 1.0,
        noise: if grade == 'p' { 1e-6 } else { 1e-2 },
    };
    let belief = (grade == 'b').then_some(Reason::MiddleOfThree);
    Entry { belief, ..Entry::new(candidate).unwrap() }
}

/// The word this many frames after 01:00:00:00 at 25 fps.
fn word(frame: i64, user_bits: u32) -> Word {
    let address = Timecode::from_count(90_000 + frame, Rate::Fps25);
    Word::new(address).with_user_bits(UserBits::new(user_bits))
}

fn run(grades: &str, words: impl IntoIterator<Item = Word>) -> Vec<Entry> {
    let mut run: Vec<Entry> = Vec::new();
    for (grade, word) in grades.chars().zip(words) {
        let mut later = entry(grade, run.len() as f64, word);
        if let Some(earlier) = run.last_mut() {
            later.follow(earlier, earlier.run_on_to(&later).unwrap());
        }
        run.push(later);
    }
    run
}

fn plain_run(grades: &str, frames: [i64; 3], user_bits: [u32; 3]) -> Vec<Entry> {
    run(grades, frames.into_iter().zip(user_bits).map(|(frame, bits)| word(frame, bits)))
}

fn pair(run: &[Entry]) -> Pair<'_> {
    Pair { earlier: &run[0], later: &run[1], link: run[1].link.unwrap(), sample_rate: 48_000.0 }
}

fn triple(run: &[Entry]) -> Triple<'_> {
    let (before, after) = (pair(run), pair(&run[1..]));
    Triple { before, after, follows_jump: false, was_counting: None, opens_audio: false }
}

#[track_caller]
fn check(
    reason: Reason,
    rule: impl Fn(&[Entry]) -> Option<Reason>,
    table: &[(&str, [i64; 3], [u32; 3], bool)],
) {
    for row @ &(grades, frames, user_bits, holds) in table {
        assert_eq!(rule(&plain_run(grades, frames, user_bits)), holds.then_some(reason), "{row:?}");
    }
}

#[test]
fn a_regular_word_continues_a_believed_one() {
    let table = [
        ("br", COUNTS, STEADY, true),
        ("br", [24, 25, 26], STEADY, true),
        ("bd", COUNTS, STEADY, false),
        ("cr", COUNTS, STEADY, false),
        ("br", HOLDS, STEADY, false),
        ("br", COUNTS, BUSY, false),
    ];
    check(Reason::ContinuesRun, |run| continues_run(&pair(run)), &table);
}

#[test]
fn two_clean_words_bear_each_other_out() {
    let table = [
        ("cc", COUNTS, STEADY, true),
        ("cr", COUNTS, STEADY, false),
        ("rc", COUNTS, STEADY, false),
        ("cc", HOLDS, STEADY, false),
        ("cc", [5, 4, 3], STEADY, false),
        ("pp", COUNTS, BUSY, false),
        // At the speed of 25 fps, a second that ends after frame 23 is an edit.
        ("cc", [23, 25, 26], STEADY, false),
    ];
    check(Reason::CleanPair, |run| clean_pair(&pair(run)), &table);
}

#[test]
fn the_middle_of_three_needs_a_known_count_or_three_regular_words() {
    let table = [
        ("drd", COUNTS, STEADY, true),
        ("rdr", COUNTS, STEADY, true),
        ("bdd", COUNTS, STEADY, false),
        ("ddr", COUNTS, STEADY, false),
        ("ddd", COUNTS, STEADY, false),
        ("rrr", HOLDS, STEADY, true),
        ("cdc", HOLDS, STEADY, false),
        ("ccc", COUNTS, [7, 7, 8], false),
    ];
    check(Reason::MiddleOfThree, |run| middle_of_three(&triple(run)), &table);
    let after = |counting: bool| {
        move |run: &[Entry]| {
            middle_of_three(&Triple { was_counting: Some(counting), ..triple(run) })
        }
    };
    let table = [("bdd", COUNTS, STEADY, true), ("ddd", COUNTS, STEADY, false)];
    check(Reason::MiddleOfThree, after(true), &table);
    let table = [("rrr", COUNTS, STEADY, true), ("bdr", COUNTS, STEADY, false)];
    check(Reason::MiddleOfThree, after(false), &table);
}

#[test]
fn the_first_of_three_is_regular_or_follows_a_jump() {
    let table = [
        ("rdd", COUNTS, STEADY, true),
        ("dcc", COUNTS, STEADY, false),
        ("ccc", [23, 25, 26], STEADY, false),
    ];
    check(Reason::FirstOfThree, |run| first_of_three(&triple(run)), &table);
    let after_jump = |run: &[Entry]| first_of_three(&Triple { follows_jump: true, ..triple(run) });
    let table = [("ddr", COUNTS, STEADY, true), ("ddd", COUNTS, STEADY, false)];
    check(Reason::FirstOfThree, after_jump, &table);
}

#[test]
fn the_last_of_three_is_regular() {
    let table = [
        ("ddr", COUNTS, STEADY, true),
        ("ccd", COUNTS, STEADY, false),
        ("ccc", [22, 23, 25], STEADY, false),
    ];
    check(Reason::LastOfThree, |run| last_of_three(&triple(run)), &table);
}

#[test]
fn a_doubtful_word_closes_a_run_only_before_a_plain_jump() {
    for (grades, slot, next, holds) in [
        ("bd", 2.4, word(5, 7), true),
        ("bd", 2.0, word(123_456, 0xFF), true),
        ("rd", 2.4, word(5, 7), false),
        ("bd", 2.0, word(6, 7), false),
        ("bd", 2.0, word(5, !7), false),
        ("bd", 3.4, word(123_456, 0xFF), false),
    ] {
        let run = plain_run(grades, COUNTS, STEADY);
        let reason = last_before_jump(&pair(&run), &entry('b', slot, next));
        assert_eq!(reason, holds.then_some(Reason::LastBeforeJump), "{grades} {slot} {next:?}");
    }
}

#[test]
fn user_bits_of_its_own_need_a_clean_word() {
    let table = [
        ("dcd", COUNTS, BUSY, true),
        ("crc", COUNTS, BUSY, false),
        ("ccc", COUNTS, [7, 8, 7], false),
        ("cpc", COUNTS, [7, 8, 7], true),
        ("ccc", COUNTS, STEADY, false),
    ];
    check(Reason::OwnUserBits, |run| own_user_bits(&triple(run)), &table);
}

#[test]
fn user_bits_of_its_own_need_neighbours_in_step() {
    for (slot, holds) in [(2.0, true), (2.01, true), (2.14, false)] {
        let words = [(0.0, 3), (slot, 5), (slot + 1.0, 6)].into_iter().zip(BUSY);
        let mut run: Vec<_> =
            words.map(|((at, frame), bits)| entry('c', at, word(frame, bits))).collect();
        for later in 1..3 {
            run[later].link = run[later - 1].link_to(&run[later], 2);
        }
        assert_eq!(own_user_bits(&triple(&run)).is_some(), holds, "{slot}");
    }
}

#[test]
fn steady_user_bits_give_way_only_to_a_pristine_word_that_is_no_mix() {
    for (grades, middle, holds) in
        [("pppp", 0x5555_5555, true), ("ppcp", 0x5555_5555, false), ("pppp", 0xEEEE_1111, false)]
    {
        let user_bits = [0x1111_1111, 0x1111_1111, middle, 0xEEEE_EEEE];
        let run = run(grades, (0..).zip(user_bits).map(|(frame, bits)| word(frame, bits)));
        assert_eq!(own_user_bits(&triple(&run[1..])).is_some(), holds, "{grades} {middle:X}");
    }
}

#[test]
fn busy_user_bits_open_and_close_the_audio_when_pristine() {
    let table = [
        ("ppp", COUNTS, BUSY, true),
        ("cpp", COUNTS, BUSY, false),
        ("ppp", COUNTS, [7, 8, 7], false),
    ];
    let at_start = |run: &[Entry]| opens_audio(&Triple { opens_audio: true, ..triple(run) });
    check(Reason::OpensAudio, at_start, &table);
    check(Reason::OpensAudio, |run| opens_audio(&triple(run)), &[("ppp", COUNTS, BUSY, false)]);

    for (may_close, end, holds) in [(true, 1.9, true), (true, 2.1, false), (false, 1.0, false)] {
        let last = Entry { may_close, ..entry('p', 0.0, word(0, 0)) };
        assert_eq!(closes_audio(&last, end * PERIOD), holds.then_some(Reason::ClosesAudio));
    }
}
