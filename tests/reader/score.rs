//! Holds what a reader reports against the truth.

use biphase::read::Settings;
use biphase::{Frame, Reader};

use crate::take::{Take, Truth};

pub fn read_with(settings: Settings, audio: &[f32], block: usize) -> Vec<Frame> {
    let mut reader = Reader::new(settings).unwrap();
    let mut frames = Vec::new();
    for samples in audio.chunks(block) {
        reader.write(samples, |frame| frames.push(frame));
    }
    reader.finish(|frame| frames.push(frame));
    frames
}

/// No tape sets a flag. Bits 27 and 59 may correct the polarity.
fn has_no_flags(frame: &Frame) -> bool {
    [11, 43, 58].iter().all(|bit| frame.word.bits() >> bit & 1 == 0)
}

#[derive(Debug, Default)]
pub struct Score {
    /// The whole frames that are there, and how many of them were read.
    pub whole: usize,
    pub read: usize,
    /// Frames that are not what lies at their place, each with what does.
    pub wrong: Vec<(Frame, Option<Truth>)>,
    /// The largest error in the start or end of a whole frame, in samples.
    pub worst_place: f64,
}

impl Score {
    pub fn of(frames: &[Frame], take: &Take) -> Self {
        let whole = take.frames.iter().filter(|truth| !truth.broken).count();
        let mut score = Self { whole, ..Self::default() };
        let mut unclaimed: Vec<Option<Truth>> = take.frames.iter().copied().map(Some).collect();
        for frame in frames {
            let is_here =
                |truth: &Truth| (truth.start - frame.start).abs() < 0.5 * (truth.end - truth.start);
            let label = |truth: &Truth| (truth.timecode.to_string(), truth.user_bits);
            let is_it = |truth: &mut Truth| {
                is_here(truth)
                    && label(truth) == (frame.timecode.to_string(), frame.user_bits().bits())
                    && has_no_flags(frame)
            };
            match unclaimed.iter_mut().find_map(|slot| slot.take_if(is_it)) {
                Some(truth) if truth.broken => {}
                Some(truth) => {
                    score.read += 1;
                    let error =
                        (frame.start - truth.start).abs().max((frame.end - truth.end).abs());
                    score.worst_place = score.worst_place.max(error);
                }
                None => score.wrong.push((*frame, take.frames.iter().copied().find(is_here))),
            }
        }
        score
    }

    /// Fails unless this share was read, and nothing wrong.
    #[track_caller]
    pub fn reaches(&self, share: f64, case: impl std::fmt::Debug) -> &Self {
        assert!(self.wrong.is_empty(), "{case:?}: wrong frames: {:#?}", self.wrong);
        assert!(
            self.read as f64 >= share * self.whole as f64,
            "{case:?}: read {} of {}",
            self.read,
            self.whole
        );
        self
    }
}

impl Take {
    pub fn frames_read(&self) -> Vec<Frame> {
        read_with(Settings::file(self.sample_rate), &self.audio, 4096)
    }

    pub fn as_file(&self) -> Score {
        Score::of(&self.frames_read(), self)
    }

    pub fn live(&self) -> Score {
        Score::of(&read_with(Settings::live(self.sample_rate), &self.audio, 256), self)
    }
}
