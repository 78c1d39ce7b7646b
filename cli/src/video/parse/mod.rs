//! Reads every form that `convert` writes, and other people's captures.

mod binary;
mod capture;
mod jsonl;
mod rate;
mod stream;
pub(super) mod text;
mod words;
mod y4m;

use std::collections::HashMap;
use std::io::{self, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use biphase::Rate;
use biphase_media::Input;

use super::record::{Detection, Meaning, Record};
use crate::progress::Progress;
use binary::Layout;
pub use rate::{Basis, Pace};
use stream::Emit;
pub(super) use y4m::FIRST_LINE as Y4M_FIRST_LINE;

/// The form is told from this much of the file.
const HEAD_BYTES: usize = 1 << 20;
/// Records wait until the rate has been told from this many words, or this many of any kind.
const LOOK_AHEAD_WORDS: usize = 1000;
const LOOK_AHEAD_RECORDS: usize = 20_000;

/// What overrides the parser's own findings.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub rate: Option<Rate>,
    /// The pixels in a row of v210 or raw luma.
    pub width: Option<usize>,
}

/// What was learned of a file as a whole.
pub struct Overview {
    /// Its form, in words.
    pub form: String,
    /// That of its first stream.
    pub pace: Pace,
}

/// Reads a file, or standard input if `path` is `-`. Errors in it carry its name.
pub fn read_file(
    path: &Path,
    options: Options,
    report: impl FnMut(Record) -> Result<()>,
) -> Result<Overview> {
    let name = || path.display().to_string();
    read(crate::input::bytes(path).with_context(name)?, options, report).with_context(name)
}

/// Reports each packet and line in order.
pub fn read(
    mut input: Input,
    options: Options,
    report: impl FnMut(Record) -> Result<()>,
) -> Result<Overview> {
    let form = FileKind::of(input.peek(HEAD_BYTES)?, options.width)?;
    let progress = Progress::new("reading", input.length());
    let bytes = BufReader::with_capacity(HEAD_BYTES, Counted { input, progress });
    let mut timer = Timer { given: options.rate, held: Vec::new(), words: 0, paces: None, report };
    let emit: Emit = &mut |detection| timer.push(detection);
    let form = match form {
        FileKind::Capture => capture::read(bytes, emit),
        FileKind::Y4m => y4m::read(bytes, emit),
        FileKind::Text => text::read(bytes, emit),
        FileKind::Binary(layout) => layout.read(bytes, emit),
    }?;
    Ok(Overview { form, pace: timer.release()? })
}

enum FileKind {
    Capture,
    Y4m,
    Text,
    Binary(Layout),
}

impl FileKind {
    fn of(head: &[u8], width: Option<usize>) -> Result<Self> {
        ensure!(!head.is_empty(), "it is empty");
        Ok(match head {
            _ if capture::is_capture(head) => Self::Capture,
            _ if head.starts_with(y4m::SIGNATURE) => Self::Y4m,
            [b'R', b'I', b'F', b'F', ..] | [b'R', b'F', b'6', b'4', ..] => {
                bail!("this looks like audio, whose time code `biphase read` reads")
            }
            [0x1F, 0x8B, ..] => bail!("it is compressed; unpack it with gunzip first"),
            _ if text::is_text(head) => Self::Text,
            _ => Self::Binary(Layout::of(head, width).context(
                "it is not words, jsonl, bin, v210, y4m, pcap or pcapng; \
                 for a video file, use: ffmpeg -i FILE -f yuv4mpegpipe - | biphase inspect -",
            )?),
        })
    }
}

/// Holds the first detections back until they have shown the frame rate of each stream.
struct Timer<F> {
    given: Option<Rate>,
    held: Vec<(Detection, Meaning)>,
    words: usize,
    /// For any stream, and for each that was among the first detections.
    paces: Option<(Pace, HashMap<String, Pace>)>,
    report: F,
}

impl<F: FnMut(Record) -> Result<()>> Timer<F> {
    fn push(&mut self, detection: Detection) -> Result<()> {
        let meaning = Meaning::of(&detection);
        self.words += usize::from(meaning.word.is_some());
        self.held.push((detection, meaning));
        // Other packets may run on for long before the first time code, and need no rate.
        if self.words == 0 {
            return self.flush();
        }
        if self.paces.is_some()
            || self.words >= LOOK_AHEAD_WORDS
            || self.held.len() >= LOOK_AHEAD_RECORDS
        {
            self.release()?;
        }
        Ok(())
    }

    /// Settles the rates, if that is still to do, and reports all that is held.
    fn release(&mut self) -> Result<Pace> {
        let (usual, _) = *self.paces.get_or_insert_with(|| {
            let pace = |stream: Option<&str>| {
                Pace::of(
                    self.held.iter().filter(|(s, _)| s.stream.as_deref() == stream),
                    self.given,
                )
            };
            let mut paces = HashMap::new();
            let with_words = self.held.iter().filter(|(_, meaning)| meaning.word.is_some());
            for stream in with_words.filter_map(|(detection, _)| detection.stream.as_deref()) {
                paces.entry(stream.to_owned()).or_insert_with(|| pace(Some(stream)));
            }
            (pace(self.held.first().and_then(|(detection, _)| detection.stream.as_deref())), paces)
        });
        self.flush()?;
        Ok(usual)
    }

    fn flush(&mut self) -> Result<()> {
        for (detection, meaning) in self.held.drain(..) {
            let pace = self.paces.as_ref().map_or_else(Pace::default, |(usual, paces)| {
                *detection.stream.as_deref().and_then(|stream| paces.get(stream)).unwrap_or(usual)
            });
            (self.report)(Record::new(detection, meaning, pace.rate))?;
        }
        Ok(())
    }
}

/// Moves the progress bar as it is read.
struct Counted {
    input: Input,
    progress: Progress,
}

impl Read for Counted {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.input.read(out).inspect(|&count| self.progress.advance(count as u64))
    }
}
