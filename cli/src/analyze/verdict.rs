//! From the figures to plain words: what is wrong, its likely cause, and the cure.

use super::figures::Figures;
use super::{Analysis, absence, faults};
use crate::text::{count, duration};

/// Ordered from the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    /// Readers may fail, or sync be lost.
    Fault,
    /// Worth knowing, and seldom a harm.
    Remark,
}

#[derive(Clone, PartialEq)]
pub struct Finding {
    /// Its name in JSON.
    pub key: &'static str,
    pub weight: Weight,
    /// The fault and its likely cause, in a few words.
    pub title: String,
    pub evidence: String,
    pub cure: String,
}

pub struct Verdict {
    pub summary: String,
    pub findings: Vec<Finding>,
}

pub fn finding(key: &'static str, weight: Weight, [title, evidence, cure]: [&str; 3]) -> Finding {
    Finding { key, weight, title: title.into(), evidence: evidence.into(), cure: cure.into() }
}

impl Verdict {
    pub fn of(analysis: &Analysis, figures: &Figures) -> Self {
        let Some((run, quality)) = analysis.code() else {
            let length = duration(analysis.seconds(analysis.found.length as f64));
            let summary = format!("No time code was found in {length} of audio.");
            return Self { summary, findings: absence::all(&analysis.sounds) };
        };
        let findings = faults::all(analysis, figures, run, quality);
        let faults = findings.iter().filter(|finding| finding.weight == Weight::Fault).count();
        let tally = &analysis.found.tally;
        let read = count(tally.frames(), "frame");
        let summary = if faults > 0 {
            format!("The code has {}; {read} could be read.", count(faults as u64, "fault"))
        } else if findings.is_empty() && figures.0.iter().all(|f| f.is_met() != Some(false)) {
            format!("The code is clean: {read} without a break, and all within the limits.")
        } else {
            format!("The code is usable: {read}, and nothing that should trouble a reader.")
        };
        Self { summary, findings }
    }
}
