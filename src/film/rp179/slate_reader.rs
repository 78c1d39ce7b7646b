//! Putting pages D and E together again.

use alloc::collections::BTreeMap;

use super::message::{PREFIX, ReceivedLine, SUFFIX, Sequencer, TEXT};
use super::{EdgeFrame, Event, Message, Slate};
use crate::user_bits::PageLine;
use crate::{Timecode, UserBits};

/// Something that one frame states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Slot {
    Line(u8),
    MessagePiece(u8),
}

/// What is believed of a slot.
#[derive(Clone, Copy, Debug)]
struct Belief {
    first: ReceivedLine,
    /// The serial number of the last frame that agreed.
    last: u64,
    /// A frame since then that did not.
    rival: Option<ReceivedLine>,
}

impl Belief {
    const fn new(first: ReceivedLine) -> Self {
        Self { first, last: first.serial, rival: None }
    }
}

/// Collects slates from the user bits of frames whose flags say page-line.
///
/// Most lines have no checksum, so a line must differ in the same way twice running before the
/// slate is taken to have changed. Memory is bounded.
#[derive(Clone, Debug, Default)]
pub struct SlateReader {
    beliefs: BTreeMap<Slot, Belief>,
    sequencer: Sequencer,
    serial: u64,
    bad_checksums: u64,
}

impl SlateReader {
    /// Takes the next frame. If it shows that a slate has ended, gives that slate and the address
    /// at which it was first seen.
    pub fn push(&mut self, timecode: Timecode, user_bits: UserBits) -> Option<(Timecode, Slate)> {
        let status = EdgeFrame::from_user_bits(user_bits).and_then(EdgeFrame::status);
        if status.is_some_and(|status| status.event == Some(Event::CLEAR)) {
            let cleared = Self { bad_checksums: self.bad_checksums, ..Self::default() };
            return core::mem::replace(self, cleared).finish();
        }
        self.serial += 1;
        let line = PageLine::from_user_bits(user_bits);
        let received =
            ReceivedLine { serial: self.serial, timecode: timecode.word_address(), line };
        let mut ended = None;
        for (number, piece) in self.sequencer.push(received) {
            ended = self.note(Slot::MessagePiece(number), piece).or(ended);
        }
        let slot = match line.index {
            // A prefix may leave the length out, so only a suffix is believed.
            SUFFIX if received.pieces().is_some() => Slot::Line(SUFFIX),
            SUFFIX => {
                self.bad_checksums += 1;
                return ended;
            }
            PREFIX | TEXT => return ended,
            0xD0..=0xDB | 0xE0..=0xEF => Slot::Line(line.index),
            _ => return ended,
        };
        self.note(slot, received).or(ended)
    }

    /// How many messages have been passed over for a wrong checksum. One with none is not.
    pub const fn bad_checksums(&self) -> u64 {
        self.bad_checksums
    }

    /// Gives the last slate, with every part that came whole.
    pub fn finish(self) -> Option<(Timecode, Slate)> {
        self.slate_before(u64::MAX)
    }

    fn note(&mut self, slot: Slot, received: ReceivedLine) -> Option<(Timecode, Slate)> {
        let belief = self.beliefs.entry(slot).or_insert(Belief::new(received));
        let agrees = |other: &ReceivedLine| other.line == received.line;
        if agrees(&belief.first) {
            *belief = Belief { last: received.serial, rival: None, ..*belief };
            return None;
        }
        let Some(rival) =
            belief.rival.filter(|rival| agrees(rival) && rival.serial < received.serial)
        else {
            belief.rival = Some(received);
            return None;
        };
        // What was seen only once, and then twice otherwise, was a misreading.
        let was_confirmed = belief.last > belief.first.serial;
        let ended = was_confirmed.then(|| self.change_at(rival.serial)).flatten();
        self.beliefs.insert(slot, Belief { last: received.serial, ..Belief::new(rival) });
        ended
    }

    /// Ends the slate, and keeps only what has been seen from frame `serial` on.
    fn change_at(&mut self, serial: u64) -> Option<(Timecode, Slate)> {
        let ended = self.slate_before(serial);
        let sightings = self.beliefs.values().filter_map(|belief| belief.rival);
        let opening = sightings.min_by_key(|rival| rival.serial.abs_diff(serial))?;
        self.beliefs.retain(|_, belief| {
            let same =
                ReceivedLine { serial: belief.last, timecode: opening.timecode, ..belief.first };
            *belief = Belief::new(belief.rival.unwrap_or(same));
            belief.first.serial >= serial
        });
        ended
    }

    /// The slate of all that was first seen before frame `serial`, unless that is nothing.
    fn slate_before(&self, serial: u64) -> Option<(Timecode, Slate)> {
        let data = |slot: Slot| {
            let first = self.beliefs.get(&slot)?.first;
            (first.serial < serial).then_some(first.line.data)
        };
        let mut slate = Slate::from_lines(|index| data(Slot::Line(index)));
        slate.message = data(Slot::Line(SUFFIX))
            .and_then(|suffix| Message::from_pieces(suffix, |n| data(Slot::MessagePiece(n))));
        let first = self.beliefs.values().map(|belief| belief.first).min_by_key(|f| f.serial)?;
        (slate != Slate::default()).then_some((first.timecode, slate))
    }
}
