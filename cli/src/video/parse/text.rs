//! The forms `words` and `jsonl`, and text as editors and shells save it.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::jsonl::JsonlReader;
use super::stream::{Emit, next_block};
use super::words::signals;
use crate::video::record::{Detection, Place, Signal};

const BLOCK_BYTES: usize = 1 << 16;
/// Far more than the longest packet's record.
const LONGEST_LINE_BYTES: usize = 1 << 16;
const NO_PACKET: &str = "this is neither hex words nor the 90 bits of VITC";

/// By its byte order mark, or by the nulls that UTF-16 gives to plain letters.
pub fn encoding_of(head: &[u8]) -> &'static Encoding {
    match (Encoding::for_bom(head), head) {
        (Some((encoding, _)), _) => encoding,
        (None, [1..=0x7F, 0, 1..=0x7F, 0, ..]) => UTF_16LE,
        (None, [0, 1..=0x7F, 0, 1..=0x7F, ..]) => UTF_16BE,
        _ => UTF_8,
    }
}

pub(super) fn is_text(head: &[u8]) -> bool {
    let (text, ..) = encoding_of(head).decode(&head[..head.len().min(256)]);
    let odd = |c: char| c.is_control() && !c.is_whitespace();
    !text.contains(odd) && 2 * text.chars().filter(char::is_ascii).count() >= text.chars().count()
}

pub(super) fn read(bytes: impl Read, emit: Emit) -> Result<String> {
    let (mut is_json, mut has_signal, mut unread) = (false, false, 0);
    let mut records = JsonlReader::default();
    for_each_line(bytes, |number, line| {
        let line =
            line.trim_matches(|c: char| c.is_whitespace() || ",\u{FEFF}\u{200B}\u{1A}".contains(c));
        if line.is_empty() || ["#", "//", "```"].iter().any(|mark| line.starts_with(mark)) {
            return Ok(());
        }
        let place = Place("line", number);
        is_json |= line.starts_with('{');
        let found = match line.starts_with('{') {
            true => records.detections(line, place),
            false => {
                signals(line).map(|all| all.into_iter().map(|s| Detection::new(place, s)).collect())
            }
        };
        has_signal |= found.is_some();
        unread += u64::from(found.is_none());
        ensure!(
            has_signal || unread < 10,
            "it is text, but not packets as hex words, VITC or jsonl"
        );
        let damage = || vec![Detection::new(place, Signal::Damage(NO_PACKET.into()))];
        found.unwrap_or_else(damage).into_iter().try_for_each(&mut *emit)
    })?;
    ensure!(has_signal, "it is text, but not packets as hex words, VITC or jsonl");
    Ok(if is_json { "jsonl" } else { "words" }.into())
}

/// Lines may end in LF, CR LF or CR.
fn for_each_line(
    mut bytes: impl Read,
    mut each: impl FnMut(u64, &str) -> Result<()>,
) -> Result<()> {
    let (mut block, mut text, mut number) = (Vec::new(), String::new(), 0);
    let mut has_more = next_block(&mut bytes, BLOCK_BYTES, &mut block)?;
    let mut decoder = encoding_of(&block).new_decoder();
    loop {
        text.reserve(decoder.max_utf8_buffer_length(block.len()).context("a block is too long")?);
        let _ = decoder.decode_to_string(&block, &mut text, !has_more);
        let mut rest = text.as_str();
        // A CR at the very end may yet be followed by its LF.
        while let Some(end) = rest.find(['\r', '\n']).filter(|&end| &rest[end..] != "\r") {
            number += 1;
            each(number, &rest[..end])?;
            rest = &rest[end + if rest[end..].starts_with("\r\n") { 2 } else { 1 }..];
        }
        if !has_more {
            return each(number + 1, rest);
        }
        ensure!(rest.len() <= LONGEST_LINE_BYTES, "line {} is longer than 64 KiB", number + 1);
        text = rest.to_owned();
        has_more = next_block(&mut bytes, BLOCK_BYTES, &mut block)?;
    }
}
