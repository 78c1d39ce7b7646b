//! ST 2110-40 streams in a pcap or pcapng capture.

use std::collections::HashMap;
use std::io::Read;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};
use biphase::carrier::anc::Packet;
use biphase::carrier::rfc8331::{CLOCK_RATE, Payload};
use biphase_media::bytes::field;
use pcap_parser::{Block, Linktype, PcapBlockOwned, PcapError};

use super::stream::Emit;
use crate::text::count;
use crate::video::record::{Detection, Place, Signal};

/// Four times the largest packet that capture programs keep.
const BUFFER_BYTES: usize = 1 << 20;
const MOST_STREAMS: usize = 256;
const MOST_INTERFACES: usize = 1024;
/// Line numbers from here up name no one line.
const ANY_LINE: u16 = 0x7FD;
const UDP: u8 = 17;

pub(super) fn is_capture(head: &[u8]) -> bool {
    let has = |offset: usize, magic: u32| {
        field(head, offset)
            .is_some_and(|bytes| [magic.to_le_bytes(), magic.to_be_bytes()].contains(&bytes))
    };
    let is_pcapng = has(0, 0x0A0D_0D0A) && has(8, 0x1A2B_3C4D);
    is_pcapng || [0xA1B2_C3D4, 0xA1B2_3C4D, 0xA1B2_CD34].into_iter().any(|magic| has(0, magic))
}

pub(super) fn read(bytes: impl Read + Send, emit: Emit) -> Result<String> {
    let mut reader = pcap_parser::create_reader(BUFFER_BYTES, bytes)
        .map_err(|_| anyhow!("the capture's header is damaged or cut short"))?;
    let (mut links, mut streams, mut number) = (Vec::new(), Streams::default(), 0);
    let fault = loop {
        let is_full = reader.data().len() >= BUFFER_BYTES;
        let (size, block) = match reader.next() {
            Ok(next) => next,
            Err(PcapError::Eof) => break None,
            Err(PcapError::UnexpectedEof) => break Some("the capture ends within this packet"),
            Err(PcapError::Incomplete(_)) if !is_full => {
                reader.refill().map_err(|_| anyhow!("the capture cannot be read"))?;
                continue;
            }
            Err(_) => break Some("the capture is damaged here, so the rest cannot be read"),
        };
        let mut packet = None;
        match block {
            PcapBlockOwned::LegacyHeader(header) => links = vec![header.network],
            PcapBlockOwned::Legacy(block) => packet = Some((0, block.data)),
            PcapBlockOwned::NG(Block::SectionHeader(_)) => links.clear(),
            PcapBlockOwned::NG(Block::InterfaceDescription(interface)) => {
                links.push(interface.linktype)
            }
            PcapBlockOwned::NG(Block::EnhancedPacket(block)) => {
                packet = Some((block.if_id, block.data))
            }
            PcapBlockOwned::NG(Block::SimplePacket(block)) => packet = Some((0, block.data)),
            PcapBlockOwned::NG(_) => {}
        }
        ensure!(links.len() <= MOST_INTERFACES, "it has more than {MOST_INTERFACES} interfaces");
        if let Some((interface, data)) = packet {
            number += 1;
            let link = links.get(interface as usize);
            if let Some(rtp) = link.and_then(|&link| Rtp::of(udp(ip(link, data)?)?)) {
                streams.take(&rtp, Place("capture packet", number), emit)?;
            }
        }
        reader.consume(size);
    };
    if let Some(fault) = fault {
        emit(Detection::new(Place("capture packet", number + 1), Signal::Damage(fault.into())))?;
    }
    let streams = count(streams.known.len() as u64, "ST 2110-40 stream");
    Ok(format!("capture of {}, {streams}", count(number, "network packet")))
}

/// What follows the link layer's header, if that is IP.
fn ip(link: Linktype, data: &[u8]) -> Option<&[u8]> {
    let (mut protocol_at, mut payload_at) = match link {
        Linktype::ETHERNET => (12, 14),
        Linktype::LINUX_SLL => (14, 16),
        Linktype::LINUX_SLL2 => (0, 20),
        Linktype::NULL | Linktype::LOOP => return data.get(4..),
        Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 => return Some(data),
        _ => return None,
    };
    loop {
        match u16::from_be_bytes(field(data, protocol_at)?) {
            0x0800 | 0x86DD => return data.get(payload_at..),
            // A VLAN tag.
            0x8100 | 0x88A8 | 0x9100 => {
                (protocol_at, payload_at) = (payload_at + 2, payload_at + 4)
            }
            _ => return None,
        }
    }
}

/// The destination and payload of a UDP datagram.
fn udp(ip: &[u8]) -> Option<(SocketAddr, &[u8])> {
    let first = *ip.first()?;
    let (host, datagram) = match first >> 4 {
        4 => {
            let is_later_fragment = u16::from_be_bytes(field(ip, 6)?) & 0x1FFF != 0;
            let header_bytes =
                (*ip.get(9)? == UDP && !is_later_fragment).then_some(4 * (first & 0xF))?;
            (IpAddr::from(field::<4>(ip, 16)?), ip.get(header_bytes.into()..)?)
        }
        6 if *ip.get(6)? == UDP => (IpAddr::from(field::<16>(ip, 24)?), ip.get(40..)?),
        _ => return None,
    };
    let (port, length) =
        (u16::from_be_bytes(field(datagram, 2)?), u16::from_be_bytes(field(datagram, 4)?));
    Some((SocketAddr::new(host, port), datagram.get(8..datagram.len().min(length.into()))?))
}

struct Rtp<'a> {
    /// The destination and the synchronization source.
    stream: (SocketAddr, u32),
    timestamp: u32,
    payload: &'a [u8],
}

impl<'a> Rtp<'a> {
    fn of((destination, bytes): (SocketAddr, &'a [u8])) -> Option<Self> {
        let [first, second] = field(bytes, 0)?;
        // Version 2, with a dynamic payload type.
        let mut start = (first >> 6 == 2 && second & 0x7F >= 96)
            .then_some(12 + 4 * usize::from(first & 0xF))?;
        if first & 0x10 != 0 {
            start += 4 + 4 * usize::from(u16::from_be_bytes(field(bytes, start + 2)?));
        }
        Some(Self {
            stream: (destination, u32::from_be_bytes(field(bytes, 8)?)),
            timestamp: u32::from_be_bytes(field(bytes, 4)?),
            payload: bytes.get(start..)?,
        })
    }
}

/// The streams that have shown a sound packet. Audio and video can mimic a header, but not that.
#[derive(Default)]
struct Streams {
    known: HashMap<(SocketAddr, u32), Stream>,
}

struct Stream {
    name: Arc<str>,
    timestamp: u32,
    /// Since its first packet.
    ticks: i64,
}

impl Streams {
    fn take(&mut self, rtp: &Rtp, place: Place, emit: Emit) -> Result<()> {
        let payload = Payload::from_bytes(rtp.payload);
        if !self.known.contains_key(&rtp.stream) {
            let mut packets = payload.iter().flat_map(|payload| &payload.packets);
            if !packets.any(|placed| is_nearly_sound(&placed.packet)) {
                return Ok(());
            }
            ensure!(self.known.len() < MOST_STREAMS, "it has more than {MOST_STREAMS} streams");
        }
        let (destination, source) = rtp.stream;
        let is_shared = self.known.keys().any(|&(other, _)| other == destination);
        let stream = self.known.entry(rtp.stream).or_insert_with(|| {
            let source = if is_shared { format!(" SSRC {source:08X}") } else { String::new() };
            Stream {
                name: format!("{destination}{source}").into(),
                timestamp: rtp.timestamp,
                ticks: 0,
            }
        });
        stream.ticks += i64::from(rtp.timestamp.wrapping_sub(stream.timestamp).cast_signed());
        stream.timestamp = rtp.timestamp;
        let detection = |signal| Detection {
            stream: Some(stream.name.clone()),
            seconds: Some(stream.ticks as f64 / f64::from(CLOCK_RATE)),
            ..Detection::new(place, signal)
        };
        let Payload { field, packets, missing, .. } = match payload {
            Ok(payload) => payload,
            Err(error) => return emit(detection(Signal::Damage(error.to_string()))),
        };
        for placed in packets {
            let line = Some(placed.line).filter(|&line| line < ANY_LINE);
            emit(Detection { line, field, ..detection(Signal::Packet(placed.packet)) })?;
        }
        if missing > 0 {
            let fault = format!("the payload lacks {}", count(missing as u64, "packet"));
            emit(detection(Signal::Damage(fault)))?;
        }
        Ok(())
    }
}

/// Whether a packet is sound, or has the parity of one in all but its checksum and one more word.
fn is_nearly_sound(packet: &Packet) -> bool {
    let lacks_parity =
        |word: &&u16| (*word & 0x1FF).count_ones() % 2 == 1 || matches!(*word >> 8, 0 | 3);
    let words = packet.words();
    packet.check().is_ok() || words.len() >= 12 && words.iter().filter(lacks_parity).count() <= 2
}
