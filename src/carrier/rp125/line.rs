//! One whole line.

use alloc::vec::Vec;

use super::LegacyHeader;
use super::timing::{TIMING_WORDS, Timing};
use crate::carrier::System;
use crate::carrier::anc::Packet;
use crate::carrier::vitc::LINE_SAMPLES;

/// The chroma and luma words of a black pixel, which blanking has too.
pub const BLACK: [u16; 2] = [0x200, 0x040];

const ACTIVE_WORDS: usize = 2 * LINE_SAMPLES;

/// What is wrong with a line's timing references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TimingError {
    /// The line has this many words, which is too few.
    #[error("the line ends after {0} words")]
    Short(usize),
    /// The protection bits of the EAV or SAV put one bit right.
    #[error("one wrong bit in the {0}, corrected")]
    Corrected(&'static str),
    /// The EAV or SAV is missing, or has more than one wrong bit.
    #[error("the {0} is damaged beyond repair")]
    Damaged(&'static str),
}

/// The words of one line, from its EAV on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    pub(super) system: System,
    pub(super) number: Option<u16>,
    pub(super) words: Vec<u16>,
}

impl Line {
    /// Line `number` of a black frame.
    pub fn black(system: System, number: u16) -> Self {
        let words = BLACK.repeat(system.words_per_line() / 2);
        let mut line = Self { system, number: Some(number), words };
        let (field, is_blanking) = (system.field_of(number), system.is_blanking(number));
        for (at, is_eav) in [(0, true), (sav_position(system), false)] {
            let reference = Timing { field, is_blanking, is_eav }.words();
            line.words[at..at + TIMING_WORDS].copy_from_slice(&reference);
        }
        line
    }

    /// Puts packets straight after the EAV. If they do not fit, it changes nothing and says so.
    #[must_use]
    pub fn set_hanc(&mut self, packets: &[Packet]) -> bool {
        let words: Vec<u16> = packets.iter().flat_map(Packet::flagged_words).collect();
        let space = self.words.get_mut(TIMING_WORDS..sav_position(self.system));
        let used = space.and_then(|space| space.get_mut(..words.len()));
        used.map(|used| used.copy_from_slice(&words)).is_some()
    }

    /// Puts a header of 1984 straight after the EAV, in the top eight bits of six words.
    pub fn set_legacy_header(&mut self, header: LegacyHeader) {
        let places = self.words.iter_mut().skip(TIMING_WORDS);
        places.zip(header.to_bytes()).for_each(|(place, byte)| *place = u16::from(byte) << 2);
    }

    /// Replaces the luma of the active line.
    pub fn set_luma(&mut self, luma: &[u16; LINE_SAMPLES]) {
        let first = self.system.words_per_line() - ACTIVE_WORDS + 1;
        let places = self.words.iter_mut().skip(first).step_by(2);
        places.zip(luma).for_each(|(place, &sample)| *place = sample);
    }

    /// The line's number, from 1. A stream that never changes field gives none.
    pub fn number(&self) -> Option<u16> {
        self.number
    }

    /// All its words.
    pub fn words(&self) -> &[u16] {
        &self.words
    }

    /// The luma of the active line.
    pub fn luma(&self) -> Vec<u16> {
        let first = self.system.words_per_line() - ACTIVE_WORDS + 1;
        self.words.iter().skip(first).step_by(2).copied().collect()
    }

    /// The packets in blanking and in the active line, each with the position of its flag.
    pub fn packets(&self) -> Vec<(usize, Packet)> {
        Packet::find_all(&self.words).collect()
    }

    /// What the EAV says, or failing that the SAV.
    pub fn timing(&self) -> Option<Timing> {
        self.reference(0).or_else(|| self.reference(sav_position(self.system)))
    }

    /// Checks the line's length and both of its timing references.
    pub fn check(&self) -> Result<(), TimingError> {
        if self.words.len() < self.system.words_per_line() {
            return Err(TimingError::Short(self.words.len()));
        }
        for (name, at) in [("EAV", 0), ("SAV", sav_position(self.system))] {
            let timing = self.reference(at).filter(|timing| timing.is_eav == (at == 0));
            if u16::from(timing.ok_or(TimingError::Damaged(name))?.xy()) != self.words[at + 3] >> 2
            {
                return Err(TimingError::Corrected(name));
            }
        }
        Ok(())
    }

    fn reference(&self, at: usize) -> Option<Timing> {
        Timing::from_words(self.words.get(at..)?)
    }
}

/// Words from the start of the EAV to the start of the SAV.
pub(super) const fn sav_position(system: System) -> usize {
    system.words_per_line() - ACTIVE_WORDS - TIMING_WORDS
}
