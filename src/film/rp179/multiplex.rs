//! Sending a slate and a transfer, one line to a frame.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::dynamic::STATUS_LINE;
use super::{Event, Slate, SlateError, Transfer};
use crate::user_bits::PageLine;
use crate::{Timecode, UserBits};

/// The user bits of each word: the transfer's lines and then the slate's, round and round. An
/// event takes its own frame, and the round goes on after it.
///
/// They depend on the word's number alone. Only [`Multiplex::new`] allocates. Send them with the
/// flags of [`UserFormat::PageLine`](crate::UserFormat::PageLine).
#[derive(Clone, Debug)]
pub struct Multiplex {
    /// Lines of the transfer have no data yet.
    round: Vec<PageLine>,
    transfer_lines: usize,
    /// With the number of the word that it describes.
    transfer: Option<(i64, Transfer)>,
    /// With the numbers of the words that carry them, in order.
    events: Vec<(i64, Event)>,
}

impl Multiplex {
    /// For a stripe whose word 0 has the address `start`. Addresses in the transfer must count at
    /// the same rate, and are taken to lie within twelve hours of it.
    pub fn new(
        slate: &Slate,
        transfer: Option<Transfer>,
        start: Timecode,
    ) -> Result<Self, SlateError> {
        let word_of = |at: Timecode| at.word_address().frames_since(start.word_address());
        let indexes = transfer.as_ref().map_or(Ok(Vec::new()), Transfer::lines)?;
        let mut round: Vec<_> =
            indexes.iter().map(|&index| PageLine { index, data: [0; 3] }).collect();
        round.extend(slate.to_lines()?);
        if round.is_empty() {
            return Err(SlateError::Empty);
        }

        // A frame holds one event. Of those that coincide, the highest code goes first.
        let events = transfer.iter().flat_map(|transfer| &transfer.events);
        let mut events: Vec<_> = events.map(|&(at, event)| (word_of(at), event)).collect();
        events.sort_by_key(|&(word, event)| (word, Reverse(event)));
        let mut free = i64::MIN;
        for (word, _) in &mut events {
            *word = free.max(*word);
            free = *word + 1;
        }
        let transfer = transfer.map(|transfer| (word_of(transfer.at), transfer));
        Ok(Self { round, transfer_lines: indexes.len(), transfer, events })
    }

    /// The user bits of word number `index`, which is negative before the start.
    pub fn user_bits(&self, index: i64) -> UserBits {
        let events_before = self.events.partition_point(|&(word, _)| word < index);
        let event = self.events.get(events_before).filter(|&&(word, _)| word == index);
        let place = index.saturating_sub(events_before as i64).rem_euclid(self.round.len() as i64);
        let line = self.round[place as usize];
        match &self.transfer {
            Some((origin, transfer))
                if event.is_some() || (place as usize) < self.transfer_lines =>
            {
                let line = if event.is_some() { STATUS_LINE } else { line.index };
                let frames = index.wrapping_sub(*origin) as i32;
                transfer.frame(frames, line, event.map(|&(_, event)| event)).to_user_bits()
            }
            _ => line.to_user_bits(),
        }
    }
}
