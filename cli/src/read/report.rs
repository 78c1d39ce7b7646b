//! What was learned of one channel of one file, before it is put into words or JSON.

use anyhow::Result;
use biphase::run::{Moment, Motion, Run};
use biphase::user_bits::DateZone;
use biphase::{Rate, Standard, UserFormat};

use crate::media::{Format, Media, Place, StoredTime};
use crate::record::flags;
use crate::scan::Found;
use crate::video::slate::Decoded;

pub struct Report {
    pub found: Found,
    pub dialects: Decoded,
    pub container: String,
    pub codec: Option<String>,
    /// Of the track that was read.
    pub format: Format,
    /// In all tracks.
    pub channels: usize,
    pub tracks: usize,
    pub stored: Option<StoredTime>,
    pub standard: Option<Standard>,
    pub warnings: Vec<String>,
}

impl Report {
    pub fn new(
        media: &Media,
        found: Found,
        dialects: Decoded,
        standard: Option<Standard>,
    ) -> Result<Self> {
        let track = media.track_of(found.channel)?;
        let mut report = Self {
            found,
            dialects,
            container: media.contents.container.clone(),
            codec: track.codec.clone(),
            format: track.format,
            channels: media.channels(),
            tracks: media.contents.tracks.len(),
            stored: media.contents.stored_time,
            standard,
            warnings: media.take_warnings(),
        };
        report.warnings.extend(report.disagreement());
        Ok(report)
    }

    pub fn seconds(&self) -> f64 {
        self.found.length as f64 / f64::from(self.found.sample_rate)
    }

    pub fn rate(&self) -> Option<Rate> {
        self.found.tally.longest_run().map(Run::rate)
    }

    /// The time at sample 0, by the first run.
    pub fn start(&self) -> Option<Moment> {
        Some(self.found.tally.runs().first()?.time_at(0.0))
    }

    /// The time at the last sample, by the last run.
    pub fn end(&self) -> Option<Moment> {
        Some(self.found.tally.runs().last()?.time_at(self.found.length as f64 - 1.0))
    }

    /// The characters or the date in the first frame's user bits, if its flags declare either.
    pub fn user_text(&self) -> Option<String> {
        let first = self.found.tally.runs().first()?.first();
        match flags(first, self.standard).user_format {
            UserFormat::Characters => Some(first.user_bits().characters()?.iter().collect()),
            UserFormat::Date => Some(DateZone::from_user_bits(first.user_bits())?.to_string()),
            _ => None,
        }
    }

    /// The metadata's time as a label, if it or the code gives a rate.
    pub fn stored_moment(&self) -> Option<Moment> {
        self.stored?.moment(self.rate())
    }

    /// How many seconds the metadata's time lies after the code's, by the shorter way round midnight.
    pub fn stored_lead(&self) -> Option<f64> {
        let start = self.start()?;
        let rate = start.timecode.rate();
        let day = f64::from(rate.frames_per_day()) / rate.fps();
        Some((self.stored?.seconds() - start.seconds() + day / 2.0).rem_euclid(day) - day / 2.0)
    }

    /// Whether the metadata would put the file on the same frame as the code does.
    pub fn stored_agrees(&self) -> Option<bool> {
        // A track names a whole frame, so it may be almost one off and still be right.
        let frames = if self.stored?.place == Place::Track { 1.0 } else { 0.5 };
        Some(self.stored_lead()?.abs() < frames / self.rate()?.word_rate().fps())
    }

    fn disagreement(&self) -> Option<String> {
        let (stored, start, rate) = (self.stored_moment()?, self.start()?, self.rate()?);
        let (place, its_rate) = (self.stored?.place.name(), stored.timecode.rate());
        let (its_time, time) = (stored.timecode, start.timecode);
        if self.found.tally.runs().first()?.motion() != Motion::Forward {
            None
        } else if its_rate.word_rate() != rate.word_rate() {
            Some(format!(
                "the code and the metadata disagree: {time} at {rate} fps, \
                 but {its_time} at {its_rate} fps in its {place}"
            ))
        } else {
            let lead = self.stored_lead()?;
            (!self.stored_agrees()?).then(|| {
                format!(
                    "the code and the metadata disagree: {time}, but {its_time} in its {place} \
                     ({lead:+.3} s)"
                )
            })
        }
    }
}

/// How far a run is from play speed, in parts per million.
pub fn drift_ppm(run: &Run) -> f64 {
    (run.speed().abs() - 1.0) * 1e6
}

/// One word for how well a run read.
pub fn quality(run: &Run) -> &'static str {
    let share = |frames: u64| frames as f64 / (run.frames() + run.missing()) as f64;
    match (share(run.missing()), share(run.repaired())) {
        (..0.01, ..0.01) => "good",
        (..0.1, ..0.5) => "fair",
        _ => "poor",
    }
}
