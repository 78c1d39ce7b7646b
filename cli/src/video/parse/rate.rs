//! Works out the frame rate, which no packet states in full.

use std::fmt;

use biphase::{Rate, Standard, Word};

use crate::video::rate::VideoRate;
use crate::video::record::{Detection, Kind, Meaning};

/// How far a measured rate may lie from a true one. 29.97 and 30 differ by a twentieth of it.
const CLOCK_TOLERANCE: f64 = 0.02;

/// How a rate is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Basis {
    Given,
    Stated,
    Measured,
    /// The labels show how frames are counted, but not whether they run a thousandth slow.
    Counted,
    #[default]
    Assumed,
}

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Given => "as given",
            Self::Stated => "as the file has it",
            Self::Measured => "by the timestamps",
            Self::Counted => "by the labels alone; --rate overrides",
            Self::Assumed => "assumed; --rate overrides",
        })
    }
}

/// A stream's frame rate.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pace {
    pub rate: Rate,
    pub basis: Basis,
    /// What the stream itself shows, whatever was given.
    pub own: Option<Rate>,
}

/// A word in which the address is a possible one.
#[derive(Clone, Copy)]
struct Label {
    word: Word,
    /// The second of the day, and the frame within it.
    second: u32,
    frame: u32,
    clock: Option<f64>,
}

impl Label {
    /// Whether it can come straight after `before`.
    fn follows(&self, before: &Self) -> bool {
        match (self.second + 86_400 - before.second) % 86_400 {
            0 => self.frame == before.frame + 1,
            1 => self.frame == 0 && matches!(before.frame, 23 | 24 | 29),
            _ => false,
        }
    }
}

impl Pace {
    /// From the first detections of one stream.
    pub(super) fn of<'a>(
        detections: impl Iterator<Item = &'a (Detection, Meaning)>,
        given: Option<Rate>,
    ) -> Self {
        let with_words: Vec<_> = detections.filter(|(_, meaning)| meaning.word.is_some()).collect();
        // Kinds may be out of step with each other, so only one is followed.
        let kind = with_words.iter().map(|(_, meaning)| meaning.kind).min();
        let labels = with_words.iter().filter(|(_, meaning)| Some(meaning.kind) == kind);
        let labels = labels.filter_map(|(detection, meaning)| {
            let word = meaning.word?;
            let count = word.timecode(Rate::Fps30)?.count();
            Some(Label { word, second: count / 30, frame: count % 30, clock: detection.seconds })
        });
        let labels: Vec<_> = labels.collect();
        let repeats: Vec<_> =
            labels.chunk_by(|a, b| (a.second, a.frame) == (b.second, b.frame)).collect();
        let highest = labels.iter().map(|label| label.frame).max().unwrap_or(0);
        let fits = |rate: &Rate| rate.word_rate().nominal() > highest;

        // Above 30 fps each frame has a packet of LTC, so each label comes twice.
        let twice = repeats.iter().filter(|repeat| repeat.len() == 2).count();
        let is_paired = kind == Some(Kind::AtcLtc) && 2 * twice > repeats.len();
        let with_pairs = |rate: Rate| {
            let doubled = Rate::ALL.iter().rfind(|other| other.word_rate() == rate);
            doubled.filter(|_| is_paired).map_or(rate, |doubled| *doubled)
        };
        let stated = with_words.first().and_then(|(detection, _)| detection.rate);
        let stated = stated.map(VideoRate::ltc);
        let of_packets = with_words.iter().find(|(_, meaning)| Some(meaning.kind) == kind);
        let of_packets =
            of_packets.and_then(|(_, meaning)| Some(meaning.high?.super_frame().rate()));
        let findings = [
            (given, Basis::Given),
            (stated.filter(fits), Basis::Stated),
            (measure(&repeats).filter(fits).map(with_pairs), Basis::Measured),
            (of_packets, Basis::Counted),
            (
                count(&repeats, highest, kind.is_some_and(Kind::is_vitc)).map(with_pairs),
                Basis::Counted,
            ),
        ];
        let own = findings[1..].iter().find_map(|finding| finding.0);
        let found =
            findings.into_iter().find_map(|(rate, basis)| Some(Self { rate: rate?, basis, own }));
        found.unwrap_or(Self { rate: with_pairs(Rate::default()), basis: Basis::Assumed, own })
    }
}

/// By the mean time from one label to the next. The first may have been joined late.
fn measure(repeats: &[&[Label]]) -> Option<Rate> {
    let steps = repeats.get(1..)?.windows(2).filter(|pair| pair[1][0].follows(&pair[0][0]));
    let mut steps: Vec<f64> = steps.filter_map(|p| Some(p[1][0].clock? - p[0][0].clock?)).collect();
    steps.sort_by(f64::total_cmp);
    // A lost packet or a held frame must not pull the mean.
    let median = *steps.get(steps.len() / 2)?;
    steps.retain(|step| (step - median).abs() <= 0.25 * median);
    let fps = steps.len() as f64 / steps.iter().sum::<f64>();
    let error = |rate: &Rate| (rate.fps() / fps - 1.0).abs();
    let nearest = Rate::WORD_RATES.iter().copied().min_by(|a, b| error(a).total_cmp(&error(b)));
    nearest.filter(|rate| error(rate) < CLOCK_TOLERANCE)
}

/// By where a second turns over, or failing that by what only some rates have.
fn count(repeats: &[&[Label]], highest: u32, is_vitc: bool) -> Option<Rate> {
    let turns = repeats.windows(2).map(|pair| (pair[0][0], pair[1][0]));
    let last_frame =
        turns.filter(|(a, b)| b.frame == 0 && b.follows(a)).map(|(a, _)| a.frame).max();
    let labels = || repeats.iter().copied().flatten();
    let marks_at = |rate: Rate| {
        let mark = |label: &Label| label.word.mark(rate, Standard::Tv);
        is_vitc && repeats.iter().any(|repeat| repeat.iter().any(|l| mark(l) != mark(&repeat[0])))
    };
    match last_frame.filter(|&last| last == highest) {
        Some(23) => Some(Rate::Fps23_976),
        Some(24) => Some(Rate::Fps25),
        _ if highest > 24 || labels().any(|label| label.word.drop_frame_flag()) => {
            Some(Rate::Fps29_97)
        }
        _ => [Rate::Fps25, Rate::Fps29_97].into_iter().find(|&rate| marks_at(rate)),
    }
}
