//! The word's bits, against the standards' tables and vectors.

use biphase::Rate::{self, *};
use biphase::Standard::{Film, Tv};
use biphase::{Code, Flags, UserBits, UserFormat, Word};
use fastrand::Rng;

use crate::support::{any_time, bit_text, time};

fn vector(label: &str, rate: Rate, code: Code) -> u128 {
    let word = Word::new(time(label, rate)).with_user_bits(UserBits::new(0x8765_4321));
    word.with_polarity(code, rate, code.usual_standard()).serial(code)
}

fn flags(user_format: UserFormat, clock_time: bool, color_frame: bool) -> Flags {
    let mut flags = Flags::default();
    (flags.user_format, flags.clock_time, flags.color_frame) =
        (user_format, clock_time, color_frame);
    flags
}

#[test]
fn ltc_matches_the_vectors() {
    for (label, rate, bytes) in [
        ("01:23:45:12", Fps30, [0x12, 0x21, 0x35, 0x4C, 0x53, 0x62, 0x71, 0x80, 0xFC, 0xBF]),
        ("01:23:45:12", Fps25, [0x12, 0x21, 0x35, 0x44, 0x53, 0x62, 0x71, 0x88, 0xFC, 0xBF]),
        ("01:23:45:13", Fps30, [0x13, 0x21, 0x35, 0x44, 0x53, 0x62, 0x71, 0x80, 0xFC, 0xBF]),
        ("01:23:45:13", Fps25, [0x13, 0x21, 0x35, 0x44, 0x53, 0x62, 0x71, 0x80, 0xFC, 0xBF]),
    ] {
        assert_eq!(vector(label, rate, Code::Ltc).to_le_bytes()[..10], bytes);
    }
}

#[test]
fn a_block_matches_the_vector() {
    let expected = "01010101 0011111111111101 \
        0100100010000100101011000010001011001010010001101000111000000001 \
        0011111111111101 01010101";
    assert_eq!(bit_text(vector("01:23:45:12", Fps24, Code::Block), 112), expected.replace(' ', ""));
}

#[test]
fn television_flags_lie_where_st_12_1_puts_them() {
    use UserFormat::*;
    let meanings = [
        (Free, false),
        (Characters, false),
        (Free, true),
        (Reserved, false),
        (Date, false),
        (PageLine, false),
        (Date, true),
        (PageLine, true),
    ];
    for &rate in Rate::ALL {
        let pal = matches!(rate, Fps25 | Fps50);
        let (polarity, group) = if pal { (59, [27, 58, 43]) } else { (27, [43, 58, 59]) };
        assert_eq!(Word::default().with_mark(true, rate, Tv).bits(), 1 << polarity);
        for (number, (format, clock)) in meanings.into_iter().enumerate() {
            let bits = (0..3).map(|index| (number as u64 >> index & 1) << group[index]).sum();
            let flags = flags(format, clock, false);
            assert_eq!(Word::default().with_flags(flags, rate, Tv).bits(), bits);
            assert_eq!(Word::from_bits(bits).flags(rate, Tv), flags);
        }
        let has_color = rate.nominal() % 24 != 0;
        let color = Word::default().with_flags(flags(Free, false, true), rate, Tv);
        assert_eq!(color.bits(), u64::from(has_color) << 11);
        assert_eq!(Word::from_bits(1 << 11).flags(rate, Tv).color_frame, has_color);
        let drop_frame = u64::from(rate.to_string().ends_with("df"));
        assert_eq!(Word::new(time("0:0:0:0", rate)).bits(), drop_frame << 10);
    }
}

#[test]
fn film_flags_lie_where_rp_136_puts_them_at_every_rate() {
    use UserFormat::*;
    for &rate in Rate::ALL {
        assert_eq!(Word::default().with_mark(true, rate, Film).bits(), 1 << 27);
        for (format, bits) in
            [(Free, 0), (Characters, 1 << 43), (Indexed, 1 << 59), (Reserved, 1 << 43 | 1 << 59)]
        {
            // Bit 58 is unassigned: sent as zero, and ignored.
            let sent = Word::default().with_flags(flags(format, true, true), rate, Film);
            assert_eq!(sent.bits(), bits | 1 << 11);
            let read = Word::from_bits(bits | 1 << 58).flags(rate, Film);
            assert_eq!(read, flags(format, false, false));
        }
    }
}

#[test]
fn polarity_evens_the_zeros_and_is_opposite_in_a_block() {
    let mut random = Rng::with_seed(1);
    for _ in 0..10_000 {
        let (word, rate) = (Word::from_bits(random.u64(..)), any_time(&mut random).rate());
        let standard = if random.bool() { Tv } else { Film };
        let marks = [Code::Ltc, Code::Block].map(|code| {
            let sent = word.with_polarity(code, rate, standard);
            assert_eq!((code.bits() - sent.serial(code).count_ones()) % 2, 0);
            assert_eq!(sent.with_mark(word.mark(rate, standard), rate, standard), word);
            sent.mark(rate, standard)
        });
        assert_ne!(marks[0], marks[1]);
    }
}

#[test]
fn address_and_user_bits_never_touch_each_other() {
    let mut random = Rng::with_seed(2);
    for _ in 0..10_000 {
        let (label, user_bits) = (any_time(&mut random), UserBits::new(random.u32(..)));
        let (rate, junk) = (label.rate(), Word::from_bits(random.u64(..)));
        let word = junk.with_timecode(label).with_user_bits(user_bits);
        assert_eq!(word, junk.with_user_bits(user_bits).with_timecode(label));
        assert_eq!(word.timecode(rate), Some(label - i64::from(label.is_second_of_pair())));
        assert_eq!(word.user_bits(), user_bits);
        assert_eq!(word.flags(rate, Tv), junk.flags(rate, Tv));
    }
}

#[test]
fn bits_that_spell_no_address_give_none() {
    let (frame_25, second_60, hour_24) = (0x0205, 0x0600 << 16, 0x0204 << 48);
    for bits in [0xA, 0xF << 16, frame_25, second_60, second_60 << 16, hour_24] {
        assert_eq!(Word::from_bits(bits).timecode(Fps25), None, "{bits:x}");
    }
    assert_eq!(Word::from_bits(1 << 32).timecode(Fps29_97Drop), None);
}

#[test]
fn the_first_character_goes_in_the_highest_groups() {
    let word = Word::default().with_user_bits(UserBits::from_text("AB").unwrap());
    assert_eq!(word.bits(), 0x4010_4020_2000_2000);
    assert_eq!(word.user_bits().characters(), Some(['A', 'B', ' ', ' ']));
}
