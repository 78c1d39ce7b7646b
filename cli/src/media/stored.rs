//! The start time that a file's own metadata states.

use biphase::run::Moment;
use biphase::{Rate, Timecode};

/// The time of a file's first sample, as its metadata has it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StoredTime {
    /// Real samples since label 00:00:00:00.
    pub samples: u64,
    pub sample_rate: u32,
    /// The frame rate, which BWF need not state.
    pub rate: Option<Rate>,
    pub place: Place,
}

/// Where a file keeps its time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Bext,
    Ixml,
    /// A video's time code track, which names a whole frame.
    Track,
}

impl StoredTime {
    /// The time that a time code track gives.
    pub fn of_track(first: Timecode, sample_rate: u32) -> Self {
        let samples = first.to_samples(sample_rate);
        Self { samples, sample_rate, rate: Some(first.rate()), place: Place::Track }
    }

    /// Real seconds since label 00:00:00:00.
    pub fn seconds(self) -> f64 {
        self.samples as f64 / f64::from(self.sample_rate)
    }

    /// The time as a label, at the file's own rate or else at `otherwise`.
    pub fn moment(self, otherwise: Option<Rate>) -> Option<Moment> {
        let rate = self.rate.or(otherwise)?;
        let mut moment = Moment::from_samples(self.samples, self.sample_rate, rate);
        // Counted from the frame's first whole sample, since metadata can name nothing finer.
        moment.offset_samples = moment.offset_samples.floor();
        Some(moment)
    }
}

impl Place {
    pub fn name(self) -> &'static str {
        match self {
            Self::Bext => "bext",
            Self::Ixml => "iXML",
            Self::Track => "time code track",
        }
    }
}

/// The rate with `fps` frames a second, if there is one. Drop-frame applies where it exists.
pub fn rate_of(fps: f64, drop_frame: bool) -> Option<Rate> {
    let plain: Rate = format!("{fps:.3}").parse().ok()?;
    let dropping = Rate::ALL.iter().find(|r| r.is_drop_frame() && r.ratio() == plain.ratio());
    Some(dropping.copied().filter(|_| drop_frame).unwrap_or(plain))
}

/// The value of `30000/1001` or `29.97`.
pub fn ratio(text: &str) -> Option<f64> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let number = |text: &str| text.trim().replace(',', ".").parse::<f64>().ok();
    Some(number(above)? / number(below)?).filter(|value| value.is_finite() && *value > 0.0)
}
