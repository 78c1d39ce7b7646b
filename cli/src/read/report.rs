//! What was learned of one channel of one file, before it is put into words or JSON.

use std::ops::Deref;

use biphase::user_bits::DateZone;
use biphase::{Standard, UserFormat};
use biphase_media::Reading;

use crate::record::flags;
use crate::video::slate::Decoded;

/// A reading, and what its user bits say under the standard that the user named.
pub struct FileReport {
    reading: Reading,
    pub dialects: Decoded,
    pub standard: Option<Standard>,
}

impl FileReport {
    pub fn new(mut reading: Reading, dialects: Decoded, standard: Option<Standard>) -> Self {
        reading.warnings.extend(reading.disagreement());
        Self { reading, dialects, standard }
    }

    /// The characters or the date in the first frame's user bits, if its flags declare either.
    pub fn user_text(&self) -> Option<String> {
        let first = self.found.tally.runs().first()?.first();
        match flags(first, self.standard).user_format {
            UserFormat::Characters => Some(first.user_bits().characters()?.iter().collect()),
            UserFormat::Date => Some(DateZone::from_user_bits(first.user_bits())?.to_string()),
            _ => None,
        }
    }

    /// The first frame's user bits as text in both orders, if they look like text. Real generators
    /// send either order, whatever their flags declare.
    pub fn user_texts(&self) -> Option<[String; 2]> {
        let first = self.found.tally.runs().first()?.first();
        match flags(first, self.standard).user_format {
            UserFormat::Characters => first.user_bits().texts(true),
            UserFormat::Free => first.user_bits().texts(false),
            _ => None,
        }
    }

    /// The codec or the depth of the track that was read.
    pub fn encoding(&self) -> Option<String> {
        self.codec.clone().or_else(|| Some(self.format?.encoding.to_string()))
    }
}

impl Deref for FileReport {
    type Target = Reading;

    fn deref(&self) -> &Reading {
        &self.reading
    }
}
