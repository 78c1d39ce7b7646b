//! Art-Net's ArtTimeCode packet, which has [MIDI's four rates](super::mtc).
//!
//! ```
//! use biphase::carrier::artnet;
//! use biphase::{Rate, Timecode};
//!
//! let time = Timecode::parse("01:37:52:16", Rate::Fps25)?;
//! let packet = artnet::encode(time, 0);
//! assert_eq!(packet[14..], [16, 52, 37, 1, 1]);
//! assert_eq!(artnet::decode(&packet), Some((time, 0)));
//! # Ok::<(), biphase::TimecodeError>(())
//! ```

use super::mtc::{from_fields, to_fields};
use crate::Timecode;

/// The UDP port that Art-Net devices listen on.
pub const PORT: u16 = 6454;

/// The protocol's name, then the opcode 9700h, low byte first.
const HEADER: &[u8; 10] = b"Art-Net\0\x00\x97";
const VERSION: u8 = 14;

/// The packet for one frame. Stream 0 is the master, and the only one that older devices know.
pub fn encode(timecode: Timecode, stream: u8) -> [u8; 19] {
    let mut packet = [0; 19];
    packet[..10].copy_from_slice(HEADER);
    packet[10..14].copy_from_slice(&[0, VERSION, 0, stream]);
    packet[14..].copy_from_slice(&to_fields(timecode));
    packet
}

/// The address and the stream, if this is an ArtTimeCode packet with an address that exists.
pub fn decode(packet: &[u8]) -> Option<(Timecode, u8)> {
    let &[_, _, _, stream, fields @ ..] = packet.strip_prefix(HEADER)?.first_chunk::<9>()?;
    Some((from_fields(fields)?, stream))
}
