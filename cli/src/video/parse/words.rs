//! A packet or a line of VITC, written out as text.

use biphase::carrier::anc::{self, Packet};
use biphase::carrier::vitc::VitcError;

use crate::video::record::Signal;

/// VITC as bits, or packets as hex words with or without the flag.
pub(super) fn signals(text: &str) -> Option<Vec<Signal>> {
    match text.parse() {
        Ok(vitc) => return Some(vec![Signal::Vitc(vitc)]),
        Err(VitcError::Absent) => {}
        Err(error) => return Some(vec![Signal::Damage(error.to_string())]),
    }
    let word = |token: &str| {
        let token = token.to_ascii_lowercase();
        let digits = token.trim_start_matches("0x").trim_end_matches('h');
        u16::from_str_radix(digits, 16).ok().filter(|&word| word <= 0x3FF)
    };
    let tokens = text.split(|c: char| c.is_whitespace() || ",;\"".contains(c));
    let mut words =
        tokens.filter(|token| !token.is_empty()).map(word).collect::<Option<Vec<_>>>()?;
    if Packet::find_all(&words).next().is_none() {
        words.splice(..0, anc::FLAG);
    }
    let packets = Packet::find_all(&words).map(|(_, packet)| Signal::Packet(packet));
    (words.len() > 2 * anc::FLAG.len()).then(|| packets.collect())
}
