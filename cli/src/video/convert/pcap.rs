//! A capture file of one ST 2110-40 stream. Nothing is sent.

use std::io::{self, Write};

use anyhow::Result;
use biphase::carrier::rfc8331::{CLOCK_RATE, Payload};

use super::plan::Picture;
use crate::video::rate::VideoRate;

/// Addresses that are set aside for documentation (RFC 5737, RFC 6676 and RFC 7042).
const SOURCE: [u8; 4] = [192, 0, 2, 1];
const GROUP: [u8; 4] = [233, 252, 0, 1];
const SOURCE_MAC: [u8; 6] = [0x00, 0x00, 0x5E, 0x00, 0x53, 0x01];
const GROUP_MAC: [u8; 6] = [0x01, 0x00, 0x5E, GROUP[1] & 0x7F, GROUP[2], GROUP[3]];
const PORT: u16 = 5004;
const PAYLOAD_TYPE: u8 = 100;
const SYNCHRONIZATION_SOURCE: u32 = 1;

#[derive(Default)]
pub(super) struct PcapWriter {
    sequence: u32,
}

impl PcapWriter {
    /// Version 2.4 with times in microseconds, of whole Ethernet frames.
    pub(super) fn write_header(out: &mut impl Write) -> io::Result<()> {
        let fields: [u32; 6] = [0xA1B2_C3D4, 4 << 16 | 2, 0, 0, 65_535, 1];
        out.write_all(fields.map(u32::to_le_bytes).as_flattened())
    }

    /// Writes the one RTP packet of a picture that begins after so many half frames.
    pub(super) fn write(
        &mut self,
        out: &mut impl Write,
        half_frames: u64,
        rate: VideoRate,
        picture: &Picture,
    ) -> Result<()> {
        let (frames, seconds) = rate.ratio();
        let time_in = |hertz: u32| {
            half_frames * u64::from(seconds) * u64::from(hertz) / u64::from(2 * frames)
        };
        let mut payload = Payload::default();
        payload.extended_sequence = (self.sequence >> 16) as u16;
        payload.field = picture.field;
        payload.packets.clone_from(&picture.packets);
        // Version 2, and the marker, since each packet is the last of its picture.
        let first = u32::from_be_bytes([0x80, 0x80 | PAYLOAD_TYPE, 0, 0]) | self.sequence & 0xFFFF;
        let header =
            [first, time_in(CLOCK_RATE) as u32, SYNCHRONIZATION_SOURCE].map(u32::to_be_bytes);
        let frame = ethernet_frame(&[header.as_flattened(), &payload.to_bytes()?].concat());
        self.sequence = self.sequence.wrapping_add(1);

        let (microseconds, length) = (time_in(1_000_000), frame.len() as u32);
        let record =
            [(microseconds / 1_000_000) as u32, (microseconds % 1_000_000) as u32, length, length];
        out.write_all(record.map(u32::to_le_bytes).as_flattened())?;
        Ok(out.write_all(&frame)?)
    }
}

/// UDP, with no checksum, in IPv4.
fn ethernet_frame(payload: &[u8]) -> Vec<u8> {
    let udp_bytes = 8 + payload.len() as u16;
    let udp = [PORT, PORT, udp_bytes, 0].map(u16::to_be_bytes);
    let [high, low] = (20 + udp_bytes).to_be_bytes();
    let mut ip = [[0x45, 0, high, low], [0, 0, 0x40, 0], [64, 17, 0, 0], SOURCE, GROUP].concat();
    let sum: u32 = ip.as_chunks().0.iter().map(|&pair| u32::from(u16::from_be_bytes(pair))).sum();
    ip[10..12].copy_from_slice(&((0xFFFF - sum % 0xFFFF) as u16).to_be_bytes());
    [&GROUP_MAC[..], &SOURCE_MAC, &[0x08, 0x00], &ip, udp.as_flattened(), payload].concat()
}
