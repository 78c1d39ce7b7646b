//! `convert`: turns LTC into the video carriers.

mod pcap;
mod plan;
mod sink;
mod source;

use std::fmt;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use biphase::carrier::anc::Packet;
use biphase::carrier::rp125::LegacyHeader;
use biphase::carrier::rp215::{self, Descriptor};
use biphase::{Rate, UserBits};
use clap::ValueEnum;

use crate::exit::{self, Outcome};
use crate::flags::{Length, OutputFlags, RawFlags, TimeFlags, WordFlags, value};
use crate::output::refuse_same_file;
use crate::text::count;
use plan::Plan;
use sink::Sink;
use source::Source;

#[derive(clap::Args)]
pub struct Args {
    /// A recording of LTC, or - for standard input; without one, give --duration
    #[arg(value_name = "IN", conflicts_with_all = ["start", "user_data", "color_frame", "clock_time"])]
    audio: Option<PathBuf>,
    /// The carrier
    #[arg(long, value_name = "CARRIER", ignore_case = true)]
    to: Target,
    /// The form of the output [default: by its name's ending, else words; for a stream, bin]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    time: TimeFlags,
    /// The length, as 90, 90s, 10m, 1h30m, 250f or a time code [default: the recording's]
    #[arg(
        long,
        value_name = "LENGTH",
        allow_hyphen_values = true,
        required_unless_present = "audio"
    )]
    duration: Option<Length>,
    #[command(flatten)]
    word: WordFlags,
    /// Send the scene, take, edge numbers and so on from this file in the user bits
    #[arg(long, value_name = "FILE.toml", group = "user_data")]
    slate: Option<PathBuf>,
    /// The code's channel, from 1 and on through all tracks [default: the best]
    #[arg(long, value_name = "N", requires = "audio", value_parser = value::channel)]
    channel: Option<usize>,
    #[command(flatten)]
    raw: RawFlags,
    /// VITC's lines in the first field [default: 14,16 at 525 lines; 19,21 at 625]
    #[arg(long, alias = "line", value_name = "N[,M]", value_delimiter = ',', value_parser = line)]
    lines: Vec<u16>,
    /// Which ATC packets to send [default: ltc]
    #[arg(long, value_name = "WHICH", ignore_case = true)]
    atc: Option<AtcPackets>,
    /// The pixels in a v210 row of packets [default: 1920 for atc, else 720]
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u16).range(320..=8192))]
    width: Option<u16>,
    /// Put a black picture under the 32 rows of a y4m's vertical interval
    #[arg(long)]
    full_frame: bool,
    /// Add an RP 215 packet to each frame: its groups and CRC, in hex
    #[arg(long, value_name = "HEX", value_parser = rp215_packet)]
    rp215: Option<Packet>,
    /// Put the line number on a stream's free lines, in the 1984 header with this ID
    #[arg(long, value_name = "HEX2", value_parser = legacy_id)]
    line_number_id: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Target {
    /// Lines of VITC, for 525 or 625 lines
    Vitc,
    /// An RP 196 packet of LTC for each frame
    HancLtc,
    /// An RP 196 packet of VITC for each field
    HancVitc,
    /// ST 12-2 packets, at any rate
    #[value(alias = "rp188")]
    Atc,
    /// Whole frames of black, with both kinds of RP 196 packet and the lines of VITC
    Stream,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Format {
    /// A packet on each line as hex words, or VITC as bits
    Words,
    /// A record on each line
    Jsonl,
    /// 16-bit words, low byte first; VITC as 720 bytes of luma
    Bin,
    /// Rows of 10-bit 4:2:2
    V210,
    /// RFC 8331 over RTP, in a capture file
    Pcap,
    /// Video, 720 wide
    Y4m,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
enum AtcPackets {
    #[default]
    Ltc,
    Vitc,
    Both,
}

impl Target {
    /// The forms that suit it, the usual one first.
    fn formats(self) -> &'static [Format] {
        use Format::*;
        match self {
            Self::Vitc => &[Words, Jsonl, Bin, V210, Y4m],
            Self::HancLtc | Self::HancVitc | Self::Atc => &[Words, Jsonl, Bin, V210, Pcap],
            Self::Stream => &[Bin, V210, Words, Jsonl],
        }
    }
}

/// A value as it is typed.
fn name(value: &impl ValueEnum) -> String {
    value.to_possible_value().map_or(String::new(), |value| value.get_name().into())
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "--to {}", name(self))
    }
}

impl Args {
    fn format(&self) -> Result<Format> {
        let ending = self.output.output.as_ref().and_then(|path| path.extension()?.to_str());
        let by_ending = ending.and_then(|ending| match ending.to_lowercase().as_str() {
            "txt" => Some(Format::Words),
            "json" => Some(Format::Jsonl),
            "pcapng" | "cap" => Some(Format::Pcap),
            ending => Format::from_str(ending, true).ok(),
        });
        let suited = self.to.formats();
        let format = self.format.or(by_ending).unwrap_or(suited[0]);
        let names: Vec<_> = suited.iter().map(name).collect();
        ensure!(
            suited.contains(&format),
            "{} has no form {}; use {}",
            self.to,
            name(&format),
            names.join(", ")
        );

        let has_packets = self.to != Target::Vitc;
        for (flag, is_given, applies, to) in [
            ("--atc", self.atc.is_some(), self.to == Target::Atc, "--to atc"),
            ("--lines", !self.lines.is_empty(), self.to != Target::HancLtc, "carriers of VITC"),
            ("--full-frame", self.full_frame, format == Format::Y4m, "y4m"),
            ("--rp215", self.rp215.is_some(), self.to == Target::Atc, "--to atc"),
            (
                "--line-number-id",
                self.line_number_id.is_some(),
                self.to == Target::Stream,
                "--to stream",
            ),
            (
                "--width",
                self.width.is_some(),
                format == Format::V210 && has_packets && self.to != Target::Stream,
                "packets in v210",
            ),
        ] {
            ensure!(applies || !is_given, "{flag} is only for {to}");
        }
        Ok(format)
    }
}

pub fn run(args: &Args) -> Result<Outcome> {
    let format = args.format()?;
    if let Some((input, output)) =
        args.audio.as_ref().or(args.slate.as_ref()).zip(args.output.output.as_ref())
    {
        refuse_same_file(input, output)?;
    }
    let source = Source::open(args)?;
    let rate: Rate = source.rate();
    let plan = Plan::new(args, rate)?;
    let mut sink = Sink::new(args, format, &plan)?;
    let (mut frames, mut lost) = (0, 0);
    source.for_each(|frame| {
        sink.write(frames, &plan.pictures(frame))?;
        frames += 1;
        lost += u64::from(!frame.is_read);
        Ok(())
    })?;
    sink.finish()?;
    if lost > 0 {
        let fate = match args.to {
            Target::Vitc | Target::HancLtc => {
                "this carrier has no validity flag, so they are left empty"
            }
            _ => "their addresses are counted on, and flagged as invalid",
        };
        exit::warn(format_args!("the LTC has gaps of {} in all; {fate}", count(lost, "frame")));
    }
    Ok(Outcome::Done)
}

fn line(text: &str) -> Result<u16> {
    text.trim().parse().ok().context("write one or two line numbers, such as 14,16")
}

fn rp215_packet(text: &str) -> Result<Packet> {
    let digits = text.chars().filter(|&c| !c.is_whitespace() && !",:-".contains(c));
    let digits: Option<Vec<_>> = digits.map(|c| c.to_digit(16)).collect();
    let Some((pairs, [])) = digits.as_deref().map(<[_]>::as_chunks) else {
        bail!("write pairs of hex digits")
    };
    let bytes: Vec<_> = pairs.iter().map(|[high, low]| (high << 4 | low) as u8).collect();
    let packet = Packet::new(rp215::ID[0], rp215::ID[1], &bytes)?;
    let layout =
        "each group is a key, a length and that many bytes, and two bytes of CRC come last";
    Ok(Descriptor::from_packet(&packet).ok().context(layout)?.to_packet()?)
}

fn legacy_id(text: &str) -> Result<u8> {
    let id = text.parse().ok().and_then(|bits: UserBits| u8::try_from(bits.bits()).ok());
    id.filter(|&id| LegacyHeader::new(id, 1).is_some())
        .context("write two hex digits from 01 to FE")
}
