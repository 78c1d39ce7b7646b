//! Knows a file's container by its first bytes.

use std::path::Path;

use crate::bytes::field;

/// How many bytes [`Container::of`] wants.
pub const SIGNATURE_BYTES: usize = 1024;

/// The endings of audio and video files, other than WAV's.
pub const OTHER_ENDINGS: [&str; 37] = [
    "3gp", "aac", "ac3", "aif", "aifc", "aiff", "asf", "au", "avi", "caf", "dv", "eac3", "flac",
    "flv", "m2t", "m2ts", "m4a", "m4v", "mka", "mkv", "mov", "mp2", "mp3", "mp4", "mpeg", "mpg",
    "mts", "mxf", "oga", "ogg", "opus", "ts", "w64", "webm", "wma", "wmv", "wv",
];
pub const WAV_ENDINGS: [&str; 3] = ["wav", "bwf", "rf64"];

/// Whether a path ends in one of `endings`, which are in lower case.
pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|found| endings.iter().any(|e| found.eq_ignore_ascii_case(e)))
}

/// A family of files that may hold audio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    /// RIFF WAVE, RF64, BW64 or Wave64.
    Wave,
    /// QuickTime or MP4.
    Movie,
    /// One that symphonia reads whole, with its name.
    Audio(&'static str),
    /// One that needs ffmpeg, with its name.
    Foreign(&'static str),
}

impl Container {
    pub fn of(head: &[u8]) -> Option<Self> {
        let [first, second, third]: [[u8; 4]; 3] =
            [field(head, 0)?, field(head, 4)?, field(head, 8)?];
        Some(match (&first, &second, &third) {
            (b"RIFF" | b"RF64" | b"BW64", _, b"WAVE") | (b"riff", [0x2E, 0x91, ..], _) => {
                Self::Wave
            }
            // Cameras keep stills in the same container.
            (_, b"ftyp", b"heic" | b"heix" | b"mif1" | b"avif" | b"crx ") => return None,
            (_, b"ftyp" | b"moov" | b"mdat" | b"wide" | b"free" | b"skip", _) if first[0] < 32 => {
                Self::Movie
            }
            (b"FORM", _, b"AIFF" | b"AIFC") => Self::Audio("AIFF"),
            (b"caff", [0, 1, ..], _) => Self::Audio("CAF"),
            (b"fLaC", ..) => Self::Audio("FLAC"),
            (b"OggS", ..) => Self::Audio("Ogg"),
            ([b'I', b'D', b'3', 2..=4], ..) => Self::Audio("MPEG audio"),
            // FF FE is a frame's sync too, but far more often it opens UTF-16 text.
            ([0xFF, 0xE2..=0xFD, ..], ..) => Self::Audio("MPEG audio"),
            ([0x06, 0x0E, 0x2B, 0x34], ..) => Self::Foreign("MXF"),
            ([0x1A, 0x45, 0xDF, 0xA3], ..) => Self::Foreign("Matroska"),
            (b"RIFF", _, b"AVI ") => Self::Foreign("AVI"),
            (b"RIFX", _, b"WAVE") => Self::Foreign("big-endian WAV"),
            ([0x30, 0x26, 0xB2, 0x75], ..) => Self::Foreign("ASF"),
            ([0, 0, 1, 0xBA], ..) => Self::Foreign("MPEG-PS"),
            _ if is_transport_stream(head) => Self::Foreign("MPEG-TS"),
            _ => return None,
        })
    }
}

/// Each packet opens with 47h; AVCHD puts four bytes before it.
fn is_transport_stream(head: &[u8]) -> bool {
    let repeats =
        |first: usize, size: usize| (0..5).all(|n| head.get(first + n * size) == Some(&0x47));
    repeats(0, 188) || repeats(4, 192)
}
