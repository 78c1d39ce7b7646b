//! A word for each frame of video: from a recording, or counted from a start.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use biphase::carrier::hfr::HighRate;
use biphase::carrier::rp215::FilmTransfer;
use biphase::generate::Settings;
use biphase::run::{Motion, Run};
use biphase::{Code, Flags, Frame, Generator, Rate, Standard, Word};
use biphase_media::scan::{self, Scan, Search};

use super::args::{Args, Target};
use crate::exit;
use crate::flags::{self, Start};
use crate::input::OpenMedia;
use crate::progress::Progress;
use crate::text::duration;
use crate::video::rate::{VideoRate, for_labels};
use crate::video::script::move_flags;
use crate::video::slate::SlateFile;

/// What one frame of video is to carry.
#[derive(Clone, Copy, Debug)]
pub(super) struct VideoFrame {
    /// With its flags where ST 12-1 puts them.
    pub word: Word,
    /// Which of the word's frames this is, from 0. Above 30 fps a word has several.
    pub number: u32,
    /// `false` in a gap, where the word is counted on from the last that was read.
    pub is_read: bool,
}

#[allow(clippy::large_enum_variant, reason = "a process makes one")]
pub(super) enum Source {
    Counted(Count),
    Recorded(Recording),
}

impl Source {
    pub(super) fn open(args: &Args) -> Result<Self> {
        if let Some(path) = &args.audio {
            return Ok(Self::Recorded(Recording::open(args.raw.open(path)?, args)?));
        }
        Count::new(args).map(Self::Counted)
    }

    /// The video's frame rate.
    pub(super) fn rate(&self) -> VideoRate {
        match self {
            Self::Counted(count) => count.rate,
            Self::Recorded(recording) => recording.rate,
        }
    }

    /// What the slate puts in RP 215 packets, if any are to be made from it.
    pub(super) fn film(&self) -> Option<&FilmTransfer> {
        let Self::Counted(count) = self else { return None };
        count.slate.as_ref()?.film.as_ref()
    }

    pub(super) fn for_each(self, each: impl FnMut(VideoFrame) -> Result<()>) -> Result<()> {
        match self {
            Self::Counted(count) => count.for_each(each),
            Self::Recorded(recording) => recording.for_each(each),
        }
    }
}

/// Frames that are counted from a start.
pub(super) struct Count {
    generator: Generator,
    slate: Option<SlateFile>,
    rate: VideoRate,
    /// Which of its word's frames the first is.
    first_number: u32,
    frames: u64,
}

impl Count {
    fn new(args: &Args) -> Result<Self> {
        ensure!(
            args.word.standard != Some(Standard::Film),
            "video carriers follow ST 12-1; --standard film is for reading a recording"
        );
        let (rate, start) = (args.rate.unwrap_or_default(), args.start.clone().unwrap_or_default());
        let (first, first_number) = match &start {
            Start::Label(text) => {
                rate.parse_label(text).with_context(|| format!("--start {text}"))?
            }
            Start::Now => (start.at(rate.ltc().word_rate())?, 0),
        };
        start.check_counting(rate.ltc());
        let mut settings = Settings::default();
        settings.start = Word::new(first).timecode(rate.ltc()).unwrap_or(first);
        if rate.high().is_none() {
            settings.start = settings.start + i64::from(first_number);
        }
        (settings.user_bits, settings.flags) = args.word.contents(rate.ltc(), Code::Ltc)?;
        // RP 215 has no address above 60 fps.
        let with_rp215 = args.to == Target::Atc && args.rp215.is_none() && rate.high().is_none();
        let load = |path: &PathBuf| SlateFile::load(path, &mut settings, with_rp215);
        let mut slate = args.slate.as_ref().map(load).transpose()?;
        if let Some(slate) = &mut slate {
            slate.film.take_if(|_| !with_rp215);
            if let Some(left_out) = slate.film.as_ref().and_then(|film| film.left_out(first.rate()))
            {
                exit::warn(left_out);
            }
        }
        if rate.high().is_some() && settings.flags != Flags::default() {
            exit::warn(format_args!(
                "packets at {rate} fps have no flags, so the user bits go with nothing to say what \
                 they hold, and --color-frame and --clock-time are not sent"
            ));
        }
        let (generator, frames) = (Generator::new(settings)?, frame_limit(args, rate)?);
        Ok(Self { generator, slate, rate, first_number, frames })
    }

    fn for_each(self, mut each: impl FnMut(VideoFrame) -> Result<()>) -> Result<()> {
        let progress = Progress::new("converting", Some(self.frames));
        let per_word = u64::from(self.rate.frames_per_word());
        for frame in (0..self.frames).map(|frame| frame + u64::from(self.first_number)) {
            let index = (frame / per_word).cast_signed();
            let word = match &self.slate {
                Some(slate) => slate.cycle.word(&self.generator, index),
                None => flags::dated(&self.generator, index),
            };
            each(VideoFrame { word, number: (frame % per_word) as u32, is_read: true })?;
            progress.advance(1);
        }
        Ok(())
    }
}

fn frame_limit(args: &Args, rate: VideoRate) -> Result<u64> {
    let Some(length) = &args.duration else { return Ok(u64::MAX) };
    length.check_counting(rate.ltc());
    let frames = match rate {
        VideoRate::Usual(rate) => length.frames(rate)?,
        VideoRate::High(rate) => length.high_frames(rate)?,
    };
    ensure!(frames > 0, "--duration must be more than zero");
    Ok(frames)
}

/// The way to reach `wanted` from LTC that counts as `found` does: 120 is 30x4 or 24x5.
fn multiple_of(found: Rate, wanted: HighRate) -> Result<HighRate> {
    let fits = |rate: &HighRate| {
        let words = rate.super_rate();
        (rate.nominal(), words.ratio().1) == (wanted.nominal(), wanted.super_rate().ratio().1)
            && (words.nominal(), words.is_drop_frame()) == (found.nominal(), found.is_drop_frame())
    };
    HighRate::all().find(fits).with_context(|| {
        format!("{wanted} fps needs LTC at {}, and this is at {found}", wanted.super_rate())
    })
}

/// A recording whose channel and rate a first pass has found.
pub(super) struct Recording {
    media: OpenMedia,
    search: Search,
    rate: VideoRate,
    standard: Option<Standard>,
    frames: u64,
}

impl Recording {
    fn open(mut media: OpenMedia, args: &Args) -> Result<Self> {
        media.allow_more_passes()?;
        let mut search = Search::default();
        search.channel = args.channel;
        let found = scan::scan(&mut media, &search)?.with_code()?;
        let run = found.tally.longest_run().context("there is no run")?;
        let rate = run.rate();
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
        if !found.moved {
            search.channel = Some(found.channel);
        }
        // Off play speed, only a second that turns over shows the rate.
        let is_sure = (run.speed().abs() - 1.0).abs() < 0.01
            || run.first().timecode.seconds() != run.last().timecode.seconds();
        let rate = match args.rate {
            Some(VideoRate::High(wanted)) => VideoRate::High(multiple_of(rate, wanted)?),
            Some(VideoRate::Usual(given)) => {
                let rate = if is_sure { for_labels(given, rate)? } else { given };
                search.rate = Some(rate);
                VideoRate::Usual(rate)
            }
            None => VideoRate::Usual(rate),
        };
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
        let (rate, sample_rate) = (self.rate.ltc().word_rate(), scan.sample_rate());
        let mut left = self.frames;
        let mut send = |word: Word, is_read: bool| {
            for frame in 0..left.min(self.rate.frames_per_word().into()) {
                each(VideoFrame { word, number: frame as u32, is_read })?;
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
    let (last, words) = (*run.last(), run.words_to(frame));
    if let Some(words) = words.filter(|_| run.extend(frame)) {
        return words - 1;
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
