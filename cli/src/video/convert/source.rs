//! A word for each frame of video: from a recording, or counted from a start.

use anyhow::{Context, Result, bail, ensure};
use biphase::generate::Settings;
use biphase::run::{Motion, Run};
use biphase::{Code, Frame, Generator, Rate, Standard, Word};

use super::Args;
use crate::exit;
use crate::flags;
use crate::media::Media;
use crate::progress::Progress;
use crate::scan::{self, Scan, Search};
use crate::text::duration;
use crate::video::script::move_flags;
use crate::video::slate::Cycle;

/// What one frame of video is to carry.
#[derive(Clone, Copy, Debug)]
pub(super) struct VideoFrame {
    /// With its flags where ST 12-1 puts them.
    pub word: Word,
    /// Above 30 fps, whether this is the word's second frame.
    pub is_second_of_pair: bool,
    /// `false` in a gap, where the word is counted on from the last that was read.
    pub is_read: bool,
}

#[allow(clippy::large_enum_variant, reason = "a process makes one")]
pub(super) enum Source {
    Counted { generator: Generator, slate: Option<Cycle>, frames: u64 },
    Recorded(Recording),
}

impl Source {
    pub(super) fn open(args: &Args) -> Result<Self> {
        if let Some(path) = &args.audio {
            return Ok(Self::Recorded(Recording::open(args.raw.open(path)?, args)?));
        }
        let is_film = args.word.standard == Some(Standard::Film);
        ensure!(
            !is_film,
            "video carriers follow ST 12-1; --standard film is for reading a recording"
        );
        let mut settings = Settings::default();
        settings.start = args.time.first_frame()?;
        (settings.user_bits, settings.flags) = args.word.contents()?;
        let slate = args.slate.as_ref().map(|path| Cycle::load(path, &mut settings)).transpose()?;
        let frames = frame_limit(args, settings.start.rate())?;
        Ok(Self::Counted { generator: Generator::new(settings)?, slate, frames })
    }

    /// The video's frame rate.
    pub(super) fn rate(&self) -> Rate {
        match self {
            Self::Counted { generator, .. } => generator.settings().start.rate(),
            Self::Recorded(recording) => recording.rate,
        }
    }

    pub(super) fn for_each(self, mut each: impl FnMut(VideoFrame) -> Result<()>) -> Result<()> {
        let (generator, slate, frames) = match self {
            Self::Counted { generator, slate, frames } => (generator, slate, frames),
            Self::Recorded(recording) => return recording.for_each(each),
        };
        let start = generator.settings().start;
        let progress = Progress::new("converting", Some(frames));
        for frame in 0..frames.cast_signed() {
            let index = (frame + i64::from(start.is_second_of_pair()))
                / i64::from(start.rate().frames_per_word());
            let word = match &slate {
                Some(slate) => slate.word(&generator, index),
                None => flags::dated(&generator, index),
            };
            each(VideoFrame {
                word,
                is_second_of_pair: (start + frame).is_second_of_pair(),
                is_read: true,
            })?;
            progress.advance(1);
        }
        Ok(())
    }
}

fn frame_limit(args: &Args, rate: Rate) -> Result<u64> {
    let frames = args.duration.as_ref().map_or(Ok(u64::MAX), |length| length.frames(rate))?;
    ensure!(frames > 0, "--duration must be more than zero");
    Ok(frames)
}

/// A recording whose channel and rate a first pass has found.
pub(super) struct Recording {
    media: Media,
    search: Search,
    rate: Rate,
    standard: Option<Standard>,
    frames: u64,
}

impl Recording {
    fn open(mut media: Media, args: &Args) -> Result<Self> {
        media.allow_more_passes()?;
        let search = Search { channel: args.channel, rate: args.time.rate, ..Search::default() };
        let found = scan::scan(&mut media, &search)?.with_code()?;
        let rate = found.tally.longest_run().context("there is no run")?.rate();
        // A short run may have ended before it showed its rate.
        let counts_otherwise = |run: &&Run| {
            run.rate().nominal() != rate.nominal() && run.frames() > run.rate().nominal().into()
        };
        if let Some(other) = found.tally.runs().iter().find(counts_otherwise) {
            let (name, from) = (&found.name, other.first().timecode);
            bail!(
                "{name}: video has one rate, but the code is at {rate}, and from {from} at {}",
                other.rate()
            );
        }
        let search = Search { channel: Some(found.channel), ..search };
        Ok(Self {
            media,
            search,
            rate,
            standard: args.word.standard,
            frames: frame_limit(args, rate)?,
        })
    }

    fn for_each(mut self, mut each: impl FnMut(VideoFrame) -> Result<()>) -> Result<()> {
        let mut scan = Scan::start(&mut self.media, &self.search)?;
        let (rate, sample_rate) = (self.rate.word_rate(), scan.sample_rate());
        let mut left = self.frames;
        let mut send = |word: Word, is_read: bool| {
            for frame in 0..left.min(self.rate.frames_per_word().into()) {
                each(VideoFrame { word, is_second_of_pair: frame == 1, is_read })?;
                left -= 1;
            }
            anyhow::Ok(left > 0)
        };
        let word_of = |frame: &Frame| {
            let standard = self.standard.unwrap_or(frame.code.usual_standard());
            let word = move_flags(frame.word, rate, [standard, Standard::Tv]);
            let is_as_sent = standard == Standard::Tv && frame.code == Code::Ltc;
            if is_as_sent { word } else { word.with_polarity(Code::Ltc, rate, Standard::Tv) }
        };
        let mut run: Option<Run> = None;
        while let Some(frames) = scan.next_frames()? {
            for frame in frames.filter(|frame| frame.word.timecode(rate).is_some()) {
                match &mut run {
                    Some(run) => {
                        let last = *run.last();
                        let step = match run.motion() {
                            Motion::Held => 0,
                            _ => last.speed.signum() as i64,
                        };
                        for lost in 1..=words_lost(run, &frame, sample_rate).cast_signed() {
                            let word = word_of(&last)
                                .with_timecode(last.timecode.word_address() + step * lost);
                            send(word.with_polarity(Code::Ltc, rate, Standard::Tv), false)?;
                        }
                    }
                    None => {
                        note_late_start(&frame, sample_rate);
                        run = Some(Run::new(&frame, sample_rate));
                    }
                }
                if !send(word_of(&frame), true)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}

/// Moves the run on to `frame`, and gives the number of words that would fill the gap before it.
fn words_lost(run: &mut Run, frame: &Frame, sample_rate: u32) -> u64 {
    let (last, missed) = (*run.last(), run.missing());
    if run.extend(frame) {
        return run.missing() - missed;
    }
    *run = Run::new(frame, sample_rate);
    let words =
        (frame.start - last.end) / frame.timecode.rate().word_rate().samples_per_frame(sample_rate);
    words.round() as u64
}

fn note_late_start(first: &Frame, sample_rate: u32) {
    if first.start > first.end - first.start {
        let (timecode, late) = (first.timecode, duration(first.start / f64::from(sample_rate)));
        exit::note(format_args!(
            "The output begins with the first whole frame, {timecode}, {late} into the recording."
        ));
    }
}
