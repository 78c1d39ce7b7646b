//! `stripe`: writes time code as a WAV file.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use biphase::{Generator, Word};
use biphase_media::wav::{self, Chunks, Stamp, Writer};
use biphase_media::{Encoding, Format};
use clap::ValueEnum;

use crate::exit::Outcome;
use crate::flags::{self, GeneratorFlags, Length, value};
use crate::input::OpenMedia;
use crate::output::{Output, refuse_same_file, write_rendered};
use crate::video::{Script, ScriptFlags};

const USUAL_SAMPLE_RATE: u32 = 48_000;
const USUAL_LENGTH: Length = Length::Measured { seconds: 60.0, frames: 0 };

#[derive(clap::Args)]
#[command(after_help = "Examples:
  biphase stripe ltc.wav --start 10:00:00:00 --duration 30m --rate 29.97df
  biphase stripe today.wav --start now --user-date today
  biphase stripe with-code.wav --onto mix.wav --start 00:59:50:00")]
pub struct Args {
    /// The file to write, or - for standard output
    #[arg(value_name = "OUT.wav", required_unless_present = "output")]
    file: Option<PathBuf>,
    /// The same as OUT.wav
    #[arg(short, long, value_name = "FILE", conflicts_with = "file")]
    output: Option<PathBuf>,
    /// The length, as 90, 90s, 10m, 1h30m, 250f or a time code [default: 1m]
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true)]
    duration: Option<Length>,
    #[command(flatten)]
    generator: GeneratorFlags,
    #[command(flatten)]
    script: ScriptFlags,
    /// A multiple of play speed; negative for reverse
    #[arg(long, default_value = "1", allow_hyphen_values = true, value_parser = value::speed)]
    speed: f64,
    /// The stripe's sample rate, from 8000 to 384000 [default: 48000]
    #[arg(long, value_name = "HZ", value_parser = value::sample_rate)]
    sample_rate: Option<u32>,
    /// The bits in a sample
    #[arg(
        long,
        visible_alias = "format",
        alias = "depth",
        default_value = "16",
        ignore_case = true
    )]
    bits: Depth,
    /// Write a copy of this recording, with the code as a new last channel
    #[arg(long, value_name = "IN", conflicts_with_all = ["duration", "sample_rate", "bits"])]
    #[arg(value_parser = crate::wildcard::one())]
    onto: Option<PathBuf>,
    /// With --onto, put the code in place of this channel
    #[arg(long, value_name = "N", requires = "onto", value_parser = value::channel)]
    channel: Option<usize>,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Depth {
    #[value(name = "16", aliases = ["s16", "s16le", "16-bit", "16bit", "pcm16", "wav"])]
    Sixteen,
    #[value(name = "24", aliases = ["s24", "s24le", "24-bit", "24bit", "pcm24"])]
    TwentyFour,
    #[value(aliases = ["32", "32f", "f32", "f32le", "float32"])]
    Float,
}

pub fn run(args: &Args) -> Result<Outcome> {
    let path = args.file.as_ref().or(args.output.as_ref()).expect("clap requires one of the two");
    wav::refuse_other_ending(path)?;
    args.script.files().chain(&args.onto).try_for_each(|input| refuse_same_file(input, path))?;
    match &args.onto {
        Some(recording) => onto(args, recording, path)?,
        None => alone(args, path)?,
    }
    Ok(Outcome::Done)
}

/// The code to be written.
struct Stripe {
    generator: Generator,
    script: Option<Script>,
}

impl Stripe {
    fn new(args: &Args, format: Format) -> Result<Self> {
        let mut settings = args.generator.settings(format.sample_rate)?;
        settings.speed = args.speed;
        let script = args.script.load(&mut settings, args.generator.time.rate)?;
        let generator = Generator::new(settings)?;
        if !matches!(format.encoding, Encoding::F32 | Encoding::F64) {
            flags::check_level(settings.level_dbfs, 8 * format.encoding.bytes() as u32);
        }
        flags::check_rise_time(settings);
        flags::check_bit_length(settings)?;
        Ok(Self { generator, script })
    }

    fn word(&self, index: i64) -> Option<Word> {
        match &self.script {
            Some(script) => script.word(&self.generator, index),
            None => Some(flags::dated(&self.generator, index)),
        }
    }

    fn render(&self, position: u64, out: &mut [f32]) {
        self.generator.render_words(position.cast_signed(), out, |index| self.word(index));
    }

    /// The samples in `length`. Frames are those of the code, at whatever speed it runs.
    fn samples(&self, length: &Length) -> Result<u64> {
        let settings = self.generator.settings();
        length.check_counting(settings.start.rate());
        let samples = length.samples(settings.start.rate(), settings.sample_rate)?;
        Ok(match length {
            Length::Measured { frames: 0, .. } => samples,
            _ => (samples as f64 / settings.speed.abs()).ceil() as u64,
        })
    }

    fn stamp(&self) -> Stamp {
        let settings = self.generator.settings();
        // In reverse the file opens at the end of the start frame.
        Stamp::at(settings.start + i64::from(settings.speed < 0.0), settings.sample_rate)
    }
}

fn alone(args: &Args, path: &Path) -> Result<()> {
    ensure!(
        args.channel.is_none(),
        "a stripe has one channel; --channel needs --onto and a recording"
    );
    let sample_rate = args.sample_rate.unwrap_or(USUAL_SAMPLE_RATE);
    let encoding = match args.bits {
        Depth::Sixteen => Encoding::S16,
        Depth::TwentyFour => Encoding::S24,
        Depth::Float => Encoding::F32,
    };
    let format = Format { sample_rate, channels: 1, encoding };
    let stripe = Stripe::new(args, format)?;
    let length = args.duration.clone().or_else(|| stripe.script.as_ref()?.length());
    let length = stripe.samples(&length.unwrap_or(USUAL_LENGTH))?;
    ensure!(length > 0, "--duration must be more than zero");
    let chunks = Chunks::new(format).stamped(stripe.stamp());
    write_rendered(path, args.force, chunks, length, |at, block| stripe.render(at, block))
}

fn onto(args: &Args, recording: &Path, path: &Path) -> Result<()> {
    let mut media = OpenMedia::new(recording, None)?;
    let mut audio = media.whole_audio()?;
    let mut format = audio.format();
    // Naming the channel after the last is another way to ask for a new one.
    let channel = args.channel.unwrap_or(format.channels);
    if channel == format.channels {
        format = Format { channels: channel + 1, ..format }.checked()?;
    } else {
        media.track_of(channel)?;
    }
    let stripe = Stripe::new(args, format)?;
    let chunks = media.chunks(format)?.with_code_on(channel).stamped(stripe.stamp());
    let mut writer =
        Writer::new(Output::create(path, args.force)?.for_audio()?, chunks, media.exact_length())?;
    let (mut bytes, mut code) = (Vec::new(), Vec::new());
    while let Some(block) = audio.next_block()? {
        block.interleave(format, &mut bytes);
        code.resize(block.length, 0.0);
        stripe.render(block.position, &mut code);
        let place = &mut bytes[channel * format.encoding.bytes()..];
        format.encoding.encode(&code, place, format.stride());
        writer.write_bytes(&bytes)?;
    }
    Ok(writer.finish()?)
}
