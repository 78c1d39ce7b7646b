use biphase::carrier::vitc::{Content, Vitc, VitcError};
use biphase::{Rate, Standard, Word};
use fastrand::Rng;

use crate::{time, vector_word};

#[test]
fn vectors() {
    let rate = Rate::Fps29_97Drop;
    let last = Word::new(time("23:59:59;29", rate)).with_mark(true, rate, Standard::Tv);
    for (word, bits) in [
        (Word::from_bits(0), "1000000000 ".repeat(8) + "1000000010"),
        (
            vector_word(),
            "1001001000 1010000100 1010101100 1000100010 1011001010 1001000110 1010001110 \
             1000000001 1010011110"
                .into(),
        ),
        (
            last,
            "1010010000 1001100000 1010010000 1010110000 1010010000 1010100000 1011000000 \
             1001000000 1011110100"
                .into(),
        ),
    ] {
        assert_eq!(Vitc::new(word).to_string(), bits);
        assert_eq!(bits.parse(), Ok(Vitc::new(word)));
    }
}

#[test]
fn the_field_mark_is_bit_35_or_at_25_fps_bit_75() {
    for (rate, bit) in [(Rate::Fps30, 35), (Rate::Fps25, 75)] {
        let marked = Vitc::new(vector_word().with_mark(true, rate, Standard::Tv));
        let difference = marked.bits() ^ Vitc::new(vector_word()).bits();
        assert_eq!(difference & ((1 << 82) - 1), 1 << bit);
    }
}

#[test]
fn any_one_wrong_bit_is_caught() {
    for bit in 0..90 {
        let expected = if bit % 10 < 2 { VitcError::Sync(bit) } else { VitcError::Crc };
        assert_eq!(Vitc::from_bits(Vitc::new(vector_word()).bits() ^ 1 << bit), Err(expected));
    }
}

#[test]
fn the_extra_lines_of_rp201_are_told_by_their_crc() {
    for (inverted, content) in
        [(0xFF << 82, Content::FilmData), (0xF << 86, Content::ProductionData)]
    {
        let bits = Vitc::new(vector_word()).bits() ^ inverted;
        let line = Vitc::from_bits(bits).unwrap();
        assert_eq!((line.word, line.content, line.bits()), (vector_word(), content, bits));
    }
}

#[test]
fn edges_have_the_levels_of_st266() {
    // Bits 0 to 5 are 1 0 0 1 0 0.
    let line = Vitc::new(vector_word()).draw().map(|sample| sample >> 2);
    assert_eq!(line[..25], [0x10; 25]);
    assert_eq!(line[25..36], [0x2A, 0x68, 0xA6, 0xC0, 0xC0, 0xC0, 0xC0, 0xC0, 0x94, 0x3C, 0x10]);
    assert_eq!(
        line[47..59],
        [0x10, 0x3C, 0x94, 0xC0, 0xC0, 0xC0, 0xC0, 0xC0, 0xA6, 0x68, 0x2A, 0x10]
    );
    assert_eq!(line[703..], [0x10; 17]);
}

/// An analog line, made without the encoder's drawing. Lengths are in samples of a 720 line.
#[derive(Clone, Copy, Debug)]
struct Tape {
    width: usize,
    start: f64,
    bit: f64,
    /// The length of an edge.
    softness: f64,
    levels: [f64; 2],
    /// RMS, in eight-bit units.
    noise: f64,
}

const CLEAN: Tape =
    Tape { width: 720, start: 26.0, bit: 7.5, softness: 3.0, levels: [16.0, 192.0], noise: 0.0 };

impl Tape {
    fn play(self, word: Word, rng: &mut Rng) -> Vec<u16> {
        let bits = Vitc::new(word).bits();
        let level = |place: f64| {
            let bit = (place - self.start) / self.bit;
            self.levels[usize::from((0.0..90.0).contains(&bit) && bits >> bit as u32 & 1 == 1)]
        };
        let sample = |index: usize| {
            let place = index as f64 * 720.0 / self.width as f64;
            let soft = (-3..=3).map(|tap| level(place + f64::from(tap) / 7.0 * self.softness));
            let noise = 2.0 * (rng.f64() + rng.f64() + rng.f64() - 1.5) * self.noise;
            (4.0 * (soft.sum::<f64>() / 7.0 + noise)).clamp(0.0, 1023.0) as u16
        };
        (0..self.width).map(sample).collect()
    }
}

#[test]
fn soft_noisy_and_shifted_lines_are_read() {
    let mut rng = Rng::with_seed(1);
    for tape in [
        Tape { start: 0.0, ..CLEAN },
        Tape { start: 45.0, ..CLEAN },
        Tape { bit: 7.2, start: 60.0, ..CLEAN },
        Tape { bit: 7.8, start: 10.0, ..CLEAN },
        Tape { softness: 10.0, ..CLEAN },
        Tape { levels: [16.0, 60.0], ..CLEAN },
        Tape { levels: [100.0, 250.0], ..CLEAN },
        Tape { noise: 35.0, levels: [40.0, 216.0], ..CLEAN },
        Tape { width: 352, ..CLEAN },
        Tape { width: 1920, ..CLEAN },
        Tape {
            start: 9.3,
            bit: 7.62,
            softness: 8.0,
            levels: [50.0, 150.0],
            noise: 12.0,
            width: 720,
        },
    ] {
        for _ in 0..100 {
            let word = Word::from_bits(rng.u64(..));
            assert_eq!(Vitc::read(&tape.play(word, &mut rng)), Ok(Vitc::new(word)), "{tape:?}");
        }
    }
}

#[test]
fn data_that_mimics_the_sync_bits_does_not_shift_the_word() {
    for byte in 0..=255 {
        let vitc = Vitc::new(Word::from_bits(u64::from_le_bytes([byte; 8])));
        assert_eq!(Vitc::read(&vitc.draw()), Ok(vitc));
        for start in [2.0, 44.0] {
            let line = Tape { start, ..CLEAN }.play(vitc.word, &mut Rng::with_seed(0));
            assert_eq!(Vitc::read(&line), Ok(vitc), "{byte:02X} from {start}");
        }
    }
}

#[test]
fn heavy_noise_gives_no_wrong_word() {
    let mut rng = Rng::with_seed(2);
    let (mut read, mut refused) = (0, 0);
    for _ in 0..2000 {
        let word = Word::from_bits(rng.u64(..));
        let tape = Tape { levels: [90.0, 160.0], noise: 15.0 + 25.0 * rng.f64(), ..CLEAN };
        match Vitc::read(&tape.play(word, &mut rng)) {
            Ok(vitc) => {
                assert_eq!(vitc, Vitc::new(word));
                read += 1;
            }
            Err(_) => refused += 1,
        }
    }
    assert!(read > 200 && refused > 200, "the noise must span the limit: {read}, {refused}");
}

#[test]
fn black_noise_and_odd_widths_hold_no_vitc() {
    let mut rng = Rng::with_seed(3);
    for width in [0, 1, 319, 720, 9000] {
        assert_eq!(Vitc::read(&vec![64; width]), Err(VitcError::Absent));
        for _ in 0..50 {
            let noise: Vec<u16> = (0..width).map(|_| rng.u16(..)).collect();
            assert_eq!(Vitc::read(&noise), Err(VitcError::Absent));
        }
    }
}
