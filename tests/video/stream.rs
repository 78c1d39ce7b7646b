use biphase::carrier::anc::Packet;
use biphase::carrier::rp125::{Deframer, LegacyHeader, Line, Timing, TimingError};
use biphase::carrier::{Field, System};

const XY: [u8; 8] = [0x80, 0x9D, 0xAB, 0xB6, 0xC7, 0xDA, 0xEC, 0xF1];

#[test]
fn timing_vectors() {
    let ten_bits = [0x200, 0x274, 0x2AC, 0x2D8, 0x31C, 0x368, 0x3B0, 0x3C4];
    for fvh in 0..8 {
        let field = Field::from_mark(fvh & 4 != 0);
        let timing = Timing { field, is_blanking: fvh & 2 != 0, is_eav: fvh & 1 != 0 };
        assert_eq!((timing.xy(), timing.words()), (XY[fvh], [0x3FF, 0, 0, ten_bits[fvh]]));
    }
}

#[test]
fn one_error_is_corrected_and_two_are_detected() {
    for xy in XY {
        for first in 0..8 {
            assert_eq!(Timing::from_xy(xy ^ 1 << first).map(Timing::xy), Some(xy));
            for second in 0..first {
                assert_eq!(Timing::from_xy(xy ^ 1 << first ^ 1 << second), None);
            }
        }
    }
}

#[test]
fn legacy_header_vectors() {
    for (number, [high, low]) in [(20, [0x01, 0x29]), (525, [0x10, 0x1A]), (1440, [0x2C, 0x40])] {
        let (header, bytes) = (LegacyHeader::new(0x42, number), [0, 0xFF, 0xFF, 0x42, high, low]);
        assert_eq!(header.unwrap().to_bytes(), bytes);
        assert_eq!(LegacyHeader::from_bytes(&bytes), header);
        assert_eq!(LegacyHeader::from_bytes(&[0, 0xFF, 0xFF, 0x42, high, low ^ 2]), None);
    }
    assert_eq!([LegacyHeader::new(0xFF, 1), LegacyHeader::new(1, 1441)], [None, None]);
}

fn frames(system: System, count: usize) -> Vec<u16> {
    let lines = (1..=system.lines()).map(|number| Line::black(system, number).words().to_vec());
    lines.collect::<Vec<_>>().concat().repeat(count)
}

#[test]
fn f_and_v_change_on_the_right_lines() {
    #[rustfmt::skip]
    let systems = [
        (System::Lines525, 1716, vec![(1, 0xF1), (4, 0xB6), (20, 0x9D), (264, 0xB6), (266, 0xF1), (283, 0xDA)]),
        (System::Lines625, 1728, vec![(1, 0xB6), (23, 0x9D), (311, 0xB6), (313, 0xF1), (336, 0xDA), (624, 0xF1)]),
    ];
    for (system, length, expected) in systems {
        let frame = frames(system, 1);
        let mut changes: Vec<_> =
            (1..).zip(frame.chunks(length).map(|line| line[3] >> 2)).collect();
        assert_eq!(changes.len(), usize::from(system.lines()));
        changes.dedup_by_key(|(_, xy)| *xy);
        assert_eq!(changes, expected);
        assert_eq!(frame[length - 1444..][..3], [0x3FF, 0, 0]);
        assert_eq!(frame[length - 1440..length], [0x200, 0x040].repeat(720));
    }
}

#[test]
fn blanking_holds_268_words() {
    let packets = |second| {
        [Packet::new(1, 1, &[0; 200]).unwrap(), Packet::new(1, 1, &vec![0; second]).unwrap()]
    };
    let mut line = Line::black(System::Lines525, 12);
    assert!(!line.set_hanc(&packets(55)));
    assert_eq!(line, Line::black(System::Lines525, 12));
    assert!(line.set_hanc(&packets(54)));
    assert_eq!((line.packets().len(), line.check()), (2, Ok(())));
}

fn deframe(words: &[u16], block: usize) -> Vec<Line> {
    let mut deframer = Deframer::new(Deframer::detect(words).unwrap());
    let mut lines = Vec::new();
    words.chunks(block).for_each(|block| deframer.write(block, |line| lines.push(line)));
    deframer.finish(|line| lines.push(line));
    lines
}

#[test]
fn lines_are_numbered_wherever_the_stream_starts() {
    for system in [System::Lines525, System::Lines625] {
        for (skipped, first, block) in
            [(0, 1, 1 << 16), (5, 2, 1001), (400 * system.words_per_line(), 401, 4096)]
        {
            let numbers = (first..=system.lines()).chain(1..=system.lines());
            let expected: Vec<_> = numbers.map(|number| Line::black(system, number)).collect();
            assert!(
                deframe(&frames(system, 2)[skipped..], block) == expected,
                "{system} from {skipped}"
            );
        }
    }
}

#[test]
fn damaged_references_are_named_and_lose_no_line() {
    let mut words = frames(System::Lines625, 1);
    words[1728 * 9 + 3] ^= 0x100;
    words[1728 * 19 + 3] ^= 0x180;
    words[1728 * 29 + 284] = 0x200;
    words.drain(1728 * 39 + 500..1728 * 39 + 600);
    let lines = deframe(&words, 5000);
    let faults: Vec<_> =
        lines.iter().filter_map(|line| Some((line.number()?, line.check().err()?))).collect();
    let expected = [
        (10, TimingError::Corrected("EAV")),
        (20, TimingError::Damaged("EAV")),
        (30, TimingError::Damaged("SAV")),
        (40, TimingError::Short(1628)),
    ];
    assert_eq!((lines.len(), faults), (625, expected.to_vec()));
}
