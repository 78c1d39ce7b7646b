//! Text as the lines carry it.

use alloc::string::String;
use alloc::vec::Vec;

use super::SlateError;

pub(super) fn check_text(
    text: &str,
    most: usize,
    is_allowed: fn(char) -> bool,
) -> Result<(), SlateError> {
    match text.chars().find(|&c| !is_allowed(c)) {
        Some(character) => Err(SlateError::NotAscii(character)),
        None if text.len() > most => Err(SlateError::TooLong(most)),
        None => Ok(()),
    }
}

/// Three characters to a frame, the last padded with nulls.
pub(super) fn text_pieces(text: &str) -> Vec<[u8; 3]> {
    let padded = |piece: &[u8]| core::array::from_fn(|at| piece.get(at).copied().unwrap_or(0));
    text.as_bytes().chunks(3).map(padded).collect()
}

/// Drops the padding, and the parity bit that a sender may add.
pub(super) fn text_of(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| char::from(byte & 0x7F)).filter(|&c| c != '\0').collect()
}
