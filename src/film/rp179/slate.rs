//! Page D: what stays the same through a take.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::text::{check_text, text_of, text_pieces};
use super::{Label, Message, SlateError, SyncPoint};
use crate::film::{EdgeNumber, Prefix};
use crate::user_bits::{Date, PageLine, bcd};

const DATE: u8 = 0xDB;
/// The first line of each sync point on page E.
const EDGE_SYNC: u8 = 0xE0;
const INK_SYNC: u8 = 0xE5;
const FILM_TIMECODE_SYNC: u8 = 0xEA;
const AUDIO_SYNC: u8 = 0xED;

/// A short text on a slate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Item {
    /// Six characters.
    Scene,
    /// Three characters.
    Take,
    /// Six characters.
    VideoReel,
    /// Six characters.
    FilmRoll,
    /// Six characters.
    SoundRoll,
    /// Six characters.
    Production,
}

impl Item {
    /// Every item, in the order of page D.
    pub const ALL: &'static [Self] = &[
        Self::Scene,
        Self::Take,
        Self::VideoReel,
        Self::FilmRoll,
        Self::SoundRoll,
        Self::Production,
    ];

    const fn lines(self) -> Range<u8> {
        match self {
            Self::Scene => 0xD0..0xD2,
            Self::Take => 0xD2..0xD3,
            Self::VideoReel => 0xD3..0xD5,
            Self::FilmRoll => 0xD5..0xD7,
            Self::SoundRoll => 0xD7..0xD9,
            Self::Production => 0xD9..0xDB,
        }
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Scene => "scene",
            Self::Take => "take",
            Self::VideoReel => "video reel",
            Self::FilmRoll => "film roll",
            Self::SoundRoll => "sound roll",
            Self::Production => "production",
        })
    }
}

/// Production data and sync points. Any part may be absent.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slate {
    texts: [Option<String>; Item::ALL.len()],
    /// The day of the transfer, from 1970 to 2069.
    pub date: Option<Date>,
    /// A free text.
    pub message: Option<Message>,
    /// Ties the manufacturer's edge numbers to the video.
    pub edge_sync: Option<SyncPoint<EdgeNumber>>,
    /// Ties the cutting room's ink numbers to the video.
    pub ink_sync: Option<SyncPoint<EdgeNumber>>,
    /// Ties the film's own time code to the video.
    pub film_timecode_sync: Option<SyncPoint<Label>>,
    /// Ties the sound's time code to the video.
    pub audio_sync: Option<SyncPoint<Label>>,
}

impl Slate {
    /// An item's text. What was received may hold any ASCII, control characters included.
    pub fn get(&self, item: Item) -> Option<&str> {
        self.texts[item as usize].as_deref()
    }

    /// Sets an item, without the white space around it. An empty text removes it.
    pub fn set(&mut self, item: Item, text: &str) -> Result<(), SlateError> {
        let text = text.trim();
        check_text(text, 3 * item.lines().len(), |c| matches!(c, ' '..='~'))?;
        self.texts[item as usize] = (!text.is_empty()).then(|| text.into());
        Ok(())
    }

    /// One round of all its lines.
    pub fn to_lines(&self) -> Result<Vec<PageLine>, SlateError> {
        let mut lines = Vec::new();
        let mut add = |first: u8, data: &[[u8; 3]]| {
            lines.extend(data.iter().zip(first..).map(|(&data, index)| PageLine { index, data }));
        };
        for &item in Item::ALL {
            if let Some(text) = self.get(item) {
                let mut pieces = text_pieces(text);
                pieces.resize(item.lines().len(), [0; 3]);
                add(item.lines().start, &pieces);
            }
        }
        if let Some(date) = self.date {
            if Date::from_short(date.to_short()) != Some(date) {
                return Err(SlateError::Century);
            }
            let [_, digits @ ..] = bcd::encode(date.to_short()).to_be_bytes();
            add(DATE, &[digits]);
        }
        if self.ink_sync.is_some_and(|ink| !matches!(ink.source.prefix(), Prefix::Text(_))) {
            return Err(SlateError::InkForm);
        }
        for (first, point) in [(EDGE_SYNC, self.edge_sync), (INK_SYNC, self.ink_sync)] {
            point.inspect(|point| add(first, &point.to_data()));
        }
        for (first, point) in
            [(FILM_TIMECODE_SYNC, self.film_timecode_sync), (AUDIO_SYNC, self.audio_sync)]
        {
            point.inspect(|point| add(first, &point.to_data()));
        }
        lines.extend(self.message.iter().flat_map(Message::to_lines));
        Ok(lines)
    }

    /// Every part but the message whose lines are all known, and make sense.
    pub(super) fn from_lines(line: impl Fn(u8) -> Option<[u8; 3]>) -> Self {
        let run = |lines: Range<u8>| lines.map(&line).collect::<Option<Vec<_>>>();
        let edge =
            |first| SyncPoint::<EdgeNumber>::from_data(run(first..first + 5)?.try_into().ok()?);
        let label = |first| SyncPoint::<Label>::from_data(run(first..first + 3)?.try_into().ok()?);
        Self {
            texts: core::array::from_fn(|index| {
                let text = text_of(run(Item::ALL[index].lines())?.as_flattened());
                Some(String::from(text.trim())).filter(|text| !text.is_empty())
            }),
            date: line(DATE).and_then(|digits| Date::from_short(bcd::decode_pairs(&digits)?)),
            message: None,
            edge_sync: edge(EDGE_SYNC),
            ink_sync: edge(INK_SYNC),
            film_timecode_sync: label(FILM_TIMECODE_SYNC),
            audio_sync: label(AUDIO_SYNC),
        }
    }
}
