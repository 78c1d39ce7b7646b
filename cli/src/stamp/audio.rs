//! Stamped copies as broadcast WAV.

use std::path::{Path, PathBuf};

use anyhow::Result;
use biphase::run::{Moment, Run};

use super::destination::Destination;
use crate::media::{Format, Media};
use crate::output::Output;
use crate::scan::Found;
use crate::text;
use crate::wav::{Chunks, Writer};

/// A file to write: the audio from `start` to the next piece's.
pub struct Piece {
    pub path: PathBuf,
    start: u64,
    time: Moment,
}

/// Each piece but the first begins with its run's first frame, and no sample is left out.
pub fn pieces(runs: &[&Run], path: &Path, split: bool) -> Vec<Piece> {
    let piece = |(index, run): (usize, &&Run)| {
        let start = if index == 0 { 0.0 } else { run.first().start.round() };
        let path = if split { super::numbered(path, index + 1) } else { path.into() };
        Piece { path, start: start as u64, time: run.time_at(start) }
    };
    runs.iter().enumerate().map(piece).collect()
}

/// Writes all the pieces or none, and gives a line about each.
pub fn stamp(
    media: &mut Media,
    pieces: &[Piece],
    found: &Found,
    muted: Option<usize>,
    destination: &Destination,
) -> Result<Vec<String>> {
    let mut audio = media.whole_audio()?;
    let format = audio.format();
    let begin = |index: usize| {
        let Piece { path, start, time } = &pieces[index];
        let chunks = match (Chunks::kept_from(media, format)?, pieces, muted) {
            (chunks, [_], None) => chunks,
            (chunks, [_], Some(_)) => chunks.with_new_samples(),
            (chunks, ..) => chunks.with_new_positions(),
        };
        // Where there are several tracks, the one that was read need not be the longest.
        let whole = (media.contents.tracks.len() == 1).then_some(found.length);
        let end = pieces.get(index + 1).map(|next| next.start).or(whole);
        let length = end.map(|end| end.saturating_sub(*start));
        Writer::new(destination.create(path)?, chunks.stamped((*time).into()), length)
    };
    let (mut writer, mut written, mut bytes) = (begin(0)?, Vec::new(), Vec::new());
    while let Some(block) = audio.next_block()? {
        block.interleave(format, &mut bytes);
        if let Some(channel) = muted {
            silence(&mut bytes, format, channel);
        }
        let (mut position, end) = (block.position, block.position + block.length as u64);
        let offset = |position: u64| (position - block.position) as usize * format.stride();
        while let Some(next) = pieces.get(written.len() + 1).filter(|next| next.start < end) {
            let cut = next.start.max(position);
            writer.write_bytes(&bytes[offset(position)..offset(cut)])?;
            written.push(std::mem::replace(&mut writer, begin(written.len() + 1)?).close()?);
            position = cut;
        }
        writer.write_bytes(&bytes[offset(position)..])?;
    }
    written.push(writer.close()?);
    written.into_iter().try_for_each(Output::finish)?;
    let line = |Piece { path, time, .. }: &Piece| {
        let (rate, reference) = (time.timecode.rate(), time.to_samples());
        let (name, time) = (path.display(), text::moment(*time));
        format!("{name}: {time} at {rate} fps, time reference {reference}")
    };
    Ok(pieces.iter().map(line).collect())
}

fn silence(bytes: &mut [u8], format: Format, channel: usize) {
    let width = format.encoding.bytes();
    for samples in bytes.chunks_mut(format.stride()) {
        samples[channel * width..][..width].fill(format.encoding.silence());
    }
}
