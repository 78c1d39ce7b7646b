use biphase::user_bits::{AuxiliaryAddress, Directory, IndexFrame, IndexItem, PageLine};
use biphase::{Rate, UserBits};

use crate::time;

#[test]
fn st262_checksum_vector() {
    assert_eq!(PageLine::with_checksum(0xF3, [0x34, 0x12]).to_user_bits().bits(), 0xF334_12C7);
    let is_good = |bits| PageLine::from_user_bits(UserBits::new(bits)).has_good_checksum();
    assert!(is_good(0xF334_12C7));
    assert!((0..32).all(|bit| !is_good(0xF334_12C7 ^ 1 << bit)));
}

#[test]
fn st262_directory() {
    for (indexes, directory) in [
        ([0x00, 0x09, 0x19, 0x23], Directory::AuxiliaryAddress),
        ([0x0A, 0x1F, 0x24, 0x2F], Directory::MediaAddress),
        ([0x30, 0xD0, 0xE7, 0xEF], Directory::Application),
        ([0xF0, 0xF3, 0xFE, 0xFF], Directory::Control),
    ] {
        assert_eq!(
            indexes.map(|index| PageLine { index, data: [0; 3] }.directory()),
            [directory; 4]
        );
    }
}

#[test]
fn rp169_vector() {
    let mut auxiliary = AuxiliaryAddress::new(time("12:34:56;28", Rate::Fps29_97Drop));
    auxiliary.color_frame = true;
    assert_eq!(auxiliary.to_user_bits().bits(), 0x1234_56E8);
    let read = |bits, rate| AuxiliaryAddress::from_user_bits(UserBits::new(bits), rate);
    assert_eq!(read(0x1234_56E8, Rate::Fps29_97), Some(auxiliary));
    let plain = read(0x1234_5628, Rate::Fps29_97Drop).unwrap();
    assert_eq!(plain, AuxiliaryAddress::new(time("12:34:56:28", Rate::Fps29_97)));
    for bits in [0x1234_5628, 0x2400_0000, 0x0A00_0000, 0xD012_3401] {
        assert_eq!(read(bits, Rate::Fps25), None, "{bits:08X}");
    }
}

#[test]
fn rp135_has_the_index_in_bg1_and_the_checksum_in_bg8() {
    let frame = IndexFrame::new(5, 0xAB_CDEF, 9).unwrap();
    assert_eq!(frame.to_user_bits().bits(), 0x9ABC_DEF5);
    assert_eq!((frame.item(), frame.data(), frame.checksum()), (IndexItem::Take, 0xAB_CDEF, 9));
    assert_eq!(IndexFrame::new(16, 0, 0).or(IndexFrame::new(0, 1 << 24, 0)), None);
}
