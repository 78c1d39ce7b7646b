//! Which packets and lines each frame gets.

use anyhow::{Context, Result, bail, ensure};
use biphase::Standard;
use biphase::carrier::anc::Packet;
use biphase::carrier::atc::{Atc, Source};
use biphase::carrier::hfr::{HighAtc, HighTimecode};
use biphase::carrier::rfc8331::{IN_HANC, Placed};
use biphase::carrier::rp196::{Hanc, VitcInfo};
use biphase::carrier::rp215::FilmTransfer;
use biphase::carrier::vitc::Vitc;
use biphase::carrier::{Field, System};

use super::args::{Args, AtcPackets, Rp215, Target};
use super::source::VideoFrame;
use crate::exit;
use crate::video::rate::VideoRate;

/// Where ATC lies in a 1080-line signal.
const ATC_LTC_LINE: u16 = 10;
const ATC_VITC_LINES: [u16; 2] = [9, 571];
/// RP 215 packets go at the start of the active part of these lines.
const VANC_LINES: [u16; 2] = [11, 573];
/// RP 196 packets go this far into the allowed lines, clear of the line where signals are switched.
const HANC_LINE_OFFSET: u16 = 2;

/// What goes in one field, or in one frame that is not split into fields.
pub(super) struct Picture {
    pub field: Option<Field>,
    pub packets: Vec<Placed>,
    /// The lines for VITC, and their word unless there is a gap.
    pub vitc_lines: Vec<u16>,
    pub vitc: Option<Vitc>,
}

pub(super) struct Plan {
    pub rate: VideoRate,
    /// `None` only for ATC.
    pub system: Option<System>,
    /// VITC's lines in the first field.
    pub lines: Vec<u16>,
    target: Target,
    info: VitcInfo,
    atc: AtcPackets,
    /// The RP 215 packet of every frame, or what makes one for each field.
    rp215: Option<Packet>,
    film: Option<FilmTransfer>,
}

impl Plan {
    pub(super) fn new(args: &Args, rate: VideoRate, film: Option<&FilmTransfer>) -> Result<Self> {
        let (target, system) =
            (args.to, System::for_rate(rate.ltc()).filter(|_| rate.high().is_none()));
        let mut lines = args.lines.clone();
        lines.sort_unstable();
        lines.dedup();
        let info = match system {
            Some(system) => {
                if lines.is_empty() && target != Target::Atc {
                    lines = vec![system.usual_vitc_line(), system.usual_vitc_line() + 2];
                }
                vitc_info(target, system, &lines)?
            }
            None if target == Target::Atc => {
                ensure!(
                    lines.is_empty(),
                    "--lines needs 525 or 625 lines, and neither runs at {rate} fps"
                );
                VitcInfo::default()
            }
            None => bail!(
                "{target} cannot carry {rate} fps: it exists only in 525-line video at 29.97 or \
                 30, and in 625-line video at 25; --to atc carries any rate"
            ),
        };
        let atc = args.atc.unwrap_or_default();
        ensure!(
            rate.high().is_none() || atc == AtcPackets::Ltc,
            "at {rate} fps there is one kind of time code packet; leave out --atc"
        );
        let rp215 = match &args.rp215 {
            Some(Rp215::Groups(descriptor)) => {
                if descriptor.crc != descriptor.expected_crc() {
                    exit::warn(
                        "--rp215 ends in a wrong CRC, which is sent as given; leave it off to get the right one",
                    );
                }
                Some(descriptor.to_packet()?)
            }
            _ => None,
        };
        Ok(Self { rate, system, lines, target, info, atc, rp215, film: film.cloned() })
    }

    /// The frame's fields, or the whole frame if nothing in it goes by field.
    pub(super) fn pictures(&self, frame: VideoFrame) -> Vec<Picture> {
        let goes_by_field = match self.target {
            Target::HancLtc => false,
            Target::Atc => self.atc != AtcPackets::Ltc || self.film.is_some(),
            Target::Vitc | Target::HancVitc | Target::Stream => true,
        };
        match goes_by_field && self.system.is_some() {
            true => Field::BOTH.map(|field| self.picture(frame, Some(field))).into(),
            false => vec![self.picture(frame, None)],
        }
    }

    fn picture(&self, frame: VideoFrame, field: Option<Field>) -> Picture {
        let mut picture =
            Picture { field, packets: Vec::new(), vitc_lines: Vec::new(), vitc: None };
        let Some(system) = self.system.filter(|_| self.target != Target::Atc) else {
            let mut packets = self.atc_packets(frame, field);
            packets.extend(self.rp215_packet(frame, field));
            return Picture { packets, ..picture };
        };
        let field = field.unwrap_or(Field::First);
        let marked = frame.word.with_mark(field.mark(), self.rate.ltc(), Standard::Tv);
        let line = system.line_in(field, system.time_code_lines().start() + HANC_LINE_OFFSET);
        let mut add =
            |hanc: Hanc| picture.packets.push(Placed::new(hanc.to_packet(), line, IN_HANC));
        let sends = |target: Target| self.target == target || self.target == Target::Stream;
        if sends(Target::HancLtc) && field == Field::First && frame.is_read {
            add(Hanc::Ltc(frame.word));
        }
        if sends(Target::HancVitc) {
            let mut info = self.info;
            info.read_error = !frame.is_read;
            add(Hanc::Vitc(marked, info));
        }
        if sends(Target::Vitc) {
            picture.vitc_lines =
                self.lines.iter().map(|&line| system.line_in(field, line)).collect();
            picture.vitc = frame.is_read.then(|| Vitc::new(marked));
        }
        picture
    }

    fn atc_packets(&self, frame: VideoFrame, field: Option<Field>) -> Vec<Placed> {
        if let Some(rate) = self.rate.high() {
            let address = frame.word.timecode(rate.super_rate()).filter(|_| frame.is_read);
            let packet = address.and_then(|address| {
                let mut atc =
                    HighAtc::new(HighTimecode::new(address, frame.number, rate.multiple())?);
                atc.user_bits = frame.word.user_bits();
                Some(Placed::new(atc.to_packet(), ATC_LTC_LINE, IN_HANC))
            });
            return packet.into_iter().collect();
        }
        let packet = |word, source, line| {
            let mut atc = Atc::new(word, source);
            atc.line_select = self.lines.first().map_or(0, |&line| line as u8);
            atc.repeated = self.info.repeated;
            atc.interpolated = !frame.is_read;
            Placed::new(atc.to_packet(), line, IN_HANC)
        };
        let is_second_field = field == Some(Field::Second);
        let mut packets = Vec::new();
        if self.atc != AtcPackets::Ltc {
            let mark = is_second_field || frame.number == 1;
            let word = frame.word.with_mark(mark, self.rate.ltc(), Standard::Tv);
            let source = if mark { Source::VITC2 } else { Source::VITC1 };
            packets.push(packet(word, source, ATC_VITC_LINES[usize::from(is_second_field)]));
        }
        if !is_second_field && self.atc != AtcPackets::Vitc {
            packets.push(packet(frame.word, Source::LTC, ATC_LTC_LINE));
        }
        packets
    }

    fn rp215_packet(&self, frame: VideoFrame, field: Option<Field>) -> Option<Placed> {
        let field = field.unwrap_or(Field::First);
        let packet = match &self.film {
            Some(film) => {
                let address = frame.word.timecode(self.rate.ltc())? + i64::from(frame.number);
                film.descriptor(address, field, frame.word.user_bits()).to_packet().ok()
            }
            None => self.rp215.clone().filter(|_| field == Field::First),
        };
        Some(Placed::new(packet?, VANC_LINES[usize::from(field.mark())], 0))
    }
}

/// Checks VITC's lines, and says how a packet names them.
fn vitc_info(target: Target, system: System, lines: &[u16]) -> Result<VitcInfo> {
    let allowed = system.time_code_lines();
    if let Some(line) = lines.iter().find(|line| !allowed.contains(line)) {
        let (first, last) = allowed.into_inner();
        bail!(
            "{system} video has VITC on lines {first} to {last} of the first field, not on {line}"
        );
    }
    let info = match *lines {
        [line] => VitcInfo::on_line(system, line, false),
        [line, repeat] if repeat == line + 2 => VitcInfo::on_line(system, line, true),
        _ => (lines.is_empty() || target == Target::Vitc).then(VitcInfo::default),
    };
    info.context("a packet names one line, or one and the next but one, such as --lines 14,16")
}
