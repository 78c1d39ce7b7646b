//! The flags of `convert`, and which of them go together.

use std::fmt;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use biphase::UserBits;
use biphase::carrier::anc::Packet;
use biphase::carrier::rp125::LegacyHeader;
use biphase::carrier::rp215::{self, Descriptor};
use clap::ValueEnum;

use crate::flags::{Length, OutputFlags, RawFlags, Start, WordFlags, value};
use crate::video::rate::VideoRate;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  biphase convert ltc.wav --to atc -o packets.pcap
  biphase convert --to vitc --rate 29.97df --start 10:00:00:00 --duration 1m -o vitc.y4m
  biphase convert --to atc --rate 29.97 --slate slate.toml --duration 10s -o transfer.jsonl")]
pub struct Args {
    /// A recording of time code, or - for standard input; without one, give --duration
    #[arg(value_name = "IN", conflicts_with_all = ["start", "user_data", "color_frame", "clock_time"])]
    #[arg(value_parser = crate::wildcard::one())]
    pub(super) audio: Option<PathBuf>,
    /// How the video is to carry the code
    #[arg(long, value_name = "CARRIER", ignore_case = true)]
    pub(super) to: Target,
    /// The form of the output [default: by its name's ending, else words; for a stream, bin]
    #[arg(long, ignore_case = true)]
    pub(super) format: Option<Format>,
    #[command(flatten)]
    pub(super) output: OutputFlags,
    /// The first frame as HH:MM:SS:FF, or `now` for the time of day [default: 01:00:00:00]
    #[arg(long, value_name = "TC")]
    pub(super) start: Option<Start>,
    /// The video's frames a second: 23.976 to 60, with df for drop-frame counting, as in 29.97df;
    /// for --to atc also 72, 96, 100, 119.88, 120, or 24x5 for 120 counted from 24
    /// [default: the recording's, else 25]
    #[arg(long)]
    pub(super) rate: Option<VideoRate>,
    /// The length, as 90, 90s, 10m, 1h30m, 250f or a time code [default: the recording's]
    #[arg(
        long,
        value_name = "LENGTH",
        allow_hyphen_values = true,
        required_unless_present = "audio"
    )]
    pub(super) duration: Option<Length>,
    #[command(flatten)]
    pub(super) word: WordFlags,
    /// Send the scene, take, film edge numbers and so on from this file: in the user bits, and
    /// with --to atc in film transfer packets (RP 215) too
    #[arg(long, value_name = "FILE.toml", group = "user_data")]
    pub(super) slate: Option<PathBuf>,
    /// The code's channel; they count from 1, on through all of the file's tracks [default: the best]
    #[arg(long, value_name = "N", requires = "audio", value_parser = value::channel)]
    pub(super) channel: Option<usize>,
    #[command(flatten)]
    pub(super) raw: RawFlags,
    /// The picture lines for VITC, in the first of a frame's two fields [default: 14,16 at 525 lines; 19,21 at 625]
    #[arg(long, alias = "line", value_name = "N[,M]", value_delimiter = ',', value_parser = line)]
    pub(super) lines: Vec<u16>,
    /// With --to atc, which packets to send: those that stand for LTC, for VITC, or both [default: ltc]
    #[arg(long, value_name = "WHICH", ignore_case = true)]
    pub(super) atc: Option<AtcPackets>,
    /// The pixels in a v210 row of packets [default: 1920 for atc, else 720]
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u16).range(320..=8192))]
    pub(super) width: Option<u16>,
    /// Make a y4m a whole black picture, and not only the 32 rows above it that hold VITC
    #[arg(long)]
    pub(super) full_frame: bool,
    /// With --to atc, add this film transfer packet to each frame: groups of key, length and data
    /// in hex; or `none` for no such packets [default: those of --slate]
    #[arg(long, value_name = "HEX", value_parser = rp215_groups)]
    pub(super) rp215: Option<Rp215>,
    /// With --to stream, number each free line in a data header (RP 125) with this ID, in hex
    #[arg(long, value_name = "HEX2", value_parser = legacy_id)]
    pub(super) line_number_id: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum Target {
    /// Bits drawn in lines above the picture, in 525- or 625-line video
    Vitc,
    /// A data packet for each frame, in the gap between two lines (RP 196)
    HancLtc,
    /// The same for each field, which is half a frame
    HancVitc,
    /// Ancillary time code: the data packets of HD and IP video, at any rate (ST 12-2, ST 12-3)
    #[value(alias = "rp188")]
    Atc,
    /// Whole frames of black digital video, with the first three
    Stream,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum Format {
    /// A packet on each line as hex words, or VITC as bits
    Words,
    /// A JSON record on each line
    Jsonl,
    /// 16-bit words, low byte first; a VITC line as 720 bytes of brightness
    Bin,
    /// Rows of 10-bit video, as capture cards store them
    V210,
    /// A network capture of IP video's data stream (ST 2110-40)
    Pcap,
    /// Uncompressed video that ffmpeg reads, 720 wide
    Y4m,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
pub(super) enum AtcPackets {
    #[default]
    Ltc,
    Vitc,
    Both,
}

/// What `--rp215` asks for.
#[derive(Clone, Debug)]
pub(super) enum Rp215 {
    None,
    Groups(Descriptor),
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
pub(super) fn name(value: &impl ValueEnum) -> String {
    value.to_possible_value().map_or(String::new(), |value| value.get_name().into())
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "--to {}", name(self))
    }
}

impl Args {
    pub(super) fn format(&self) -> Result<Format> {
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

fn line(text: &str) -> Result<u16> {
    text.trim().parse().ok().context("write one or two line numbers, such as 14,16")
}

/// Groups in hex, with or without their CRC after them.
fn rp215_groups(text: &str) -> Result<Rp215> {
    if text.trim().eq_ignore_ascii_case("none") {
        return Ok(Rp215::None);
    }
    let digits = text.chars().filter(|&c| !c.is_whitespace() && !",:-".contains(c));
    let digits: Option<Vec<_>> = digits.map(|c| c.to_digit(16)).collect();
    let Some((pairs, [])) = digits.as_deref().map(<[_]>::as_chunks) else {
        bail!("write pairs of hex digits")
    };
    let bytes: Vec<_> = pairs.iter().map(|[high, low]| (high << 4 | low) as u8).collect();
    let read =
        |bytes: &[u8]| Descriptor::from_packet(&Packet::new(rp215::ID[0], rp215::ID[1], bytes)?);
    let without_crc =
        read(&[&bytes[..], &[0; 2]].concat()).map(|it| Descriptor::with_crc(it.groups));
    let descriptor = read(&bytes).or(without_crc).ok().filter(|it| !it.groups.is_empty());
    descriptor.map(Rp215::Groups).context(
        "give at least one group, and 253 bytes at most: each is a key, a length and that many \
         bytes; --slate builds the groups for you",
    )
}

fn legacy_id(text: &str) -> Result<u8> {
    let id = text.parse().ok().and_then(|bits: UserBits| u8::try_from(bits.bits()).ok());
    id.filter(|&id| LegacyHeader::new(id, 1).is_some())
        .context("write two hex digits from 01 to FE")
}
