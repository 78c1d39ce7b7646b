//! Lines DC to DE: a text that runs over many frames.

use alloc::collections::VecDeque;
use alloc::string::String;
use alloc::vec::Vec;

use super::SlateError;
use super::text::{check_text, text_of, text_pieces};
use crate::Timecode;
use crate::user_bits::PageLine;

pub(super) const PREFIX: u8 = 0xDC;
pub(super) const TEXT: u8 = 0xDD;
pub(super) const SUFFIX: u8 = 0xDE;

/// How many frames are remembered: the longest message, with five other lines between each two
/// of its own.
const WINDOW: usize = 6 * 87;

/// Up to 255 characters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Message {
    kind: u8,
    text: String,
}

impl Message {
    /// A message of printable ASCII, tabs and line feeds. The values of `kind`, the message
    /// specifier, were not available to this project.
    pub fn new(kind: u8, text: &str) -> Result<Self, SlateError> {
        check_text(text, u8::MAX.into(), |c| matches!(c, ' '..='~' | '\t' | '\n'))?;
        Ok(Self { kind, text: text.into() })
    }

    /// The message specifier.
    pub const fn kind(&self) -> u8 {
        self.kind
    }

    /// The text. What was received may hold any ASCII, control characters included.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn to_lines(&self) -> impl Iterator<Item = PageLine> {
        let end = |index| [PageLine::with_checksum(index, [self.kind, self.text.len() as u8])];
        let text = text_pieces(&self.text).into_iter().map(|data| PageLine { index: TEXT, data });
        end(PREFIX).into_iter().chain(text).chain(end(SUFFIX))
    }

    /// The message that a suffix describes, if all its pieces are known.
    pub(super) fn from_pieces(
        [kind, length, _]: [u8; 3],
        piece: impl Fn(u8) -> Option<[u8; 3]>,
    ) -> Option<Self> {
        let pieces: Vec<_> = (0..length.div_ceil(3)).map(piece).collect::<Option<_>>()?;
        Some(Self { kind, text: text_of(&pieces.as_flattened()[..length.into()]) })
    }
}

/// A frame as it was received.
#[derive(Clone, Copy, Debug)]
pub(super) struct ReceivedLine {
    /// Counts the frames received.
    pub(super) serial: u64,
    pub(super) timecode: Timecode,
    pub(super) line: PageLine,
}

impl ReceivedLine {
    /// For a sound prefix or suffix, how many frames of text it states.
    pub(super) fn pieces(&self) -> Option<u8> {
        // Clause 4.11 lets a sender leave the checksum out, and its byte is then a null.
        let is_sound = self.line.has_good_checksum() || self.line.data[2] == 0;
        let is_end = matches!(self.line.index, PREFIX | SUFFIX) && is_sound;
        is_end.then_some(self.line.data[1].div_ceil(3))
    }
}

/// Works out which piece of a message each text frame is, since the frames do not say.
///
/// If every piece lies between a prefix and a suffix, their order tells. If frames were lost, the
/// addresses tell, once the sender has shown that it sends a message without a break.
#[derive(Clone, Debug, Default)]
pub(super) struct Sequencer {
    recent: VecDeque<ReceivedLine>,
    sends_unbroken: bool,
}

impl Sequencer {
    /// Takes any frame, and gives the text frames that now have a number.
    pub(super) fn push(&mut self, received: ReceivedLine) -> Vec<(u8, ReceivedLine)> {
        if self.recent.len() == WINDOW {
            self.recent.pop_front();
        }
        self.recent.push_back(received);
        let ends_text = self.recent.iter().nth_back(1).is_some_and(|last| last.line.index == TEXT);
        if received.line.index == TEXT || !(ends_text || received.pieces().is_some()) {
            return Vec::new();
        }
        self.number_by_order().or_else(|| self.number_by_address()).unwrap_or_default()
    }

    /// For when the latest frame closes a message that the end before it opened.
    fn number_by_order(&mut self) -> Option<Vec<(u8, ReceivedLine)>> {
        let latest = *self.recent.back()?;
        let earlier = self.recent.iter().rev().skip(1);
        let other = *earlier.clone().find(|frame| frame.pieces().is_some())?;
        let (prefix, suffix) = match (other.line.index, latest.line.index) {
            (PREFIX, SUFFIX) => (other, latest),
            (SUFFIX, PREFIX) => (latest, other),
            _ => return None,
        };
        let count = prefix.pieces().and(suffix.pieces())?;
        let span = suffix.timecode.frames_since(prefix.timecode);
        let between: Vec<_> = earlier.take_while(|frame| frame.serial > other.serial).collect();
        let mut text: Vec<_> =
            between.iter().filter(|f| f.line.index == TEXT).map(|f| **f).collect();
        self.sends_unbroken |= span == i64::from(count) + 1 && text.len() == between.len();
        // With room for a whole other message among the lost frames, the ends may not be a pair.
        let lost = span - 1 - between.len() as i64;
        if span < 0 || lost >= 2 || text.len() != usize::from(count) {
            return None;
        }
        if latest.line.index == SUFFIX {
            text.reverse();
        }
        Some((0..).zip(text).collect())
    }

    /// For when the latest frame follows a stretch of text frames, with an end on either side.
    fn number_by_address(&self) -> Option<Vec<(u8, ReceivedLine)>> {
        let mut frames = self.recent.iter().rev().copied();
        let latest = frames.next().filter(|_| self.sends_unbroken)?;
        let text: Vec<_> = frames.clone().take_while(|frame| frame.line.index == TEXT).collect();
        let ends = [Some(latest), frames.nth(text.len())];
        let number = |frame: &ReceivedLine| {
            ends.iter().flatten().find_map(|end| {
                let count = end.pieces()?;
                let first = if end.line.index == PREFIX { 1 } else { -i64::from(count) };
                let number = frame.timecode.frames_since(end.timecode) - first;
                u8::try_from(number).ok().filter(|&number| number < count)
            })
        };
        Some(text.iter().rev().filter_map(|frame| Some((number(frame)?, *frame))).collect())
    }
}
