//! libltc reads what we write, and we read what it writes.

use biphase::{Code, Rate, Reader, Standard, UserBits, Word, read};

use crate::libltc::{self, Encoder};
use crate::support::*;

const USER_BITS: UserBits = UserBits::new(0x8765_4321);

#[test]
fn libltc_counts_and_corrects_polarity_as_we_do() {
    for &rate in Rate::WORD_RATES {
        let start = time("23:48:00:02", rate);
        let word = |index: i64| {
            let word = Word::new(start + index).with_user_bits(USER_BITS);
            word.with_polarity(Code::Ltc, rate, Standard::Tv).bits()
        };
        let mut encoder = Encoder::new(48_000, rate.fps(), word(0));
        for index in 1..25_000 {
            encoder.count();
            assert_eq!(encoder.bits(), word(index), "{:?}", start + index);
        }
    }
}

#[test]
fn libltc_reads_our_ltc() {
    for &rate in Rate::ALL {
        for (hertz, speed) in [(22_050, 1.0), (44_100, -1.0), (48_000, 1.0), (384_000, 1.0)] {
            let generator = generator(|s| {
                (s.start, s.user_bits) = (time("00:00:59:20", rate), USER_BITS);
                (s.sample_rate, s.speed) = (hertz, speed);
            });
            let length = word_samples(&generator);
            let words = libltc::decode(&render(&generator, 0, (30.3 * length) as usize), length);
            assert!(words.len() >= 28, "{} words at {rate} and {hertz} Hz", words.len());
            // In reverse at a paired rate, the first word is half over at position 0.
            let early = if speed < 0.0 && rate.frames_per_word() == 2 { 0.5 } else { 0.0 };
            for word in &words[1..] {
                let slot = word.start as f64 / length + early;
                assert!((slot - slot.round()).abs() < 0.02, "{word:?} at {rate} and {hertz} Hz");
                assert!(((word.end - word.start) as f64 / length - 1.0).abs() < 0.02);
                let sent = generator.word((slot.round() * speed) as i64);
                assert_eq!(word.bits, sent.with_polarity(Code::Ltc, rate, Standard::Tv).bits());
                assert_eq!(word.reverse, speed < 0.0);
            }
        }
    }
}

/// RP 136 means type B to be read by type C equipment.
#[test]
fn libltc_reads_our_blocks_and_nothing_valid_in_their_gaps() {
    for (block_length, speed) in [(0.9, 1.0), (0.9, -1.0), (0.7, 1.0), (0.5, -1.0)] {
        let generator = generator(|s| {
            (s.start, s.code) = (time("01:00:00:00", Rate::Fps24), Code::Block);
            (s.block_length, s.speed) = (block_length, speed);
        });
        let samples = render(&generator, 0, 20 * 2000);
        let words = libltc::decode(&samples, 2000.0 * block_length * 80.0 / 112.0);
        let read = words.iter().filter_map(|word| Word::from_bits(word.bits).timecode(Rate::Fps24));
        let sent = (0..20).map(|slot| generator.settings().start + slot * speed as i64);
        assert_eq!(read.collect::<Vec<_>>(), sent.collect::<Vec<_>>(), "{block_length} at {speed}");
    }
}

#[test]
fn we_read_libltc_s_code() {
    for &rate in Rate::WORD_RATES {
        for hertz in [44_100, 48_000, 96_000] {
            let start = time("00:00:59:00", rate);
            let mut encoder =
                Encoder::new(hertz, rate.fps(), Word::new(start).with_user_bits(USER_BITS).bits());
            let mut reader = Reader::new(read::Settings::file(hertz)).unwrap();
            let (mut sent, mut frames) = (Vec::new(), Vec::new());
            for _ in 0..100 {
                sent.push((encoder.bits(), reader.position() as f64));
                let samples = encoder.encode().iter().map(|&byte| f32::from(byte) / 128.0 - 1.0);
                reader.write(&samples.collect::<Vec<_>>(), |frame| frames.push(frame));
            }
            reader.finish(|frame| frames.push(frame));
            assert_eq!(frames.len(), 100, "{rate} at {hertz} Hz");
            for (index, (frame, (bits, position))) in frames.iter().zip(sent).enumerate() {
                assert_eq!((frame.timecode, frame.word.bits()), (start + index as i64, bits));
                assert!((frame.start - position).abs() < 2.0, "{frame:?} is not at {position}");
            }
        }
    }
}
