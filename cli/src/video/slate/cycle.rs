//! The user bits of each frame of a slate's round.

use biphase::film::rp179::Multiplex;
use biphase::user_bits::AuxiliaryAddress;
use biphase::{Generator, Timecode, UserBits, UserFormat, Word};

/// User bits that change from frame to frame.
pub enum Cycle {
    /// The film transfer dialect, RP 179.
    Transfer(Multiplex),
    /// An RP 169 address that counts on from this one.
    Auxiliary(Timecode),
    /// ST 262 control frames or RP 135 index frames, round and round. There is at least one.
    Frames(UserFormat, Vec<UserBits>),
}

impl Cycle {
    /// What the flags must declare.
    pub fn user_format(&self) -> UserFormat {
        match self {
            Self::Frames(format, _) => *format,
            _ => UserFormat::PageLine,
        }
    }

    /// The generator's word with this number, and the user bits that go with it.
    pub fn word(&self, generator: &Generator, index: i64) -> Word {
        generator.word(index).with_user_bits(match self {
            Self::Transfer(multiplex) => multiplex.user_bits(index),
            Self::Auxiliary(first) => AuxiliaryAddress::new(*first + index).to_user_bits(),
            Self::Frames(_, frames) => frames[index.rem_euclid(frames.len() as i64) as usize],
        })
    }
}
