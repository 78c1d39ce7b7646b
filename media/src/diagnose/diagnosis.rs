//! The measurements and findings of one recording.

use super::analysis::Analysis;
use super::figures::Figures;
use super::finding::Finding;
use super::{absence, faults};
use crate::scan::Search;
use crate::text::{count, duration};
use crate::{Media, Result};

/// The measurements of a recording, and the findings that they lead to.
#[derive(Debug)]
pub struct Diagnosis {
    pub(super) analysis: Analysis,
    pub(super) figures: Figures,
    pub(super) findings: Vec<Finding>,
}

impl Diagnosis {
    /// Finds the code and measures it, in two passes and in memory that does not grow with the
    /// recording. A file with no code has a diagnosis too.
    pub fn of(media: &mut Media, search: &Search) -> Result<Self> {
        let analysis = Analysis::of(media, search)?;
        let figures = Figures::of(&analysis);
        let findings = match analysis.code() {
            Some((run, quality)) => faults::all(&analysis, &figures, run, quality),
            None => absence::all(&analysis),
        };
        Ok(Self { analysis, figures, findings })
    }

    /// Whether any code could be read.
    pub fn has_code(&self) -> bool {
        self.analysis.code().is_some()
    }

    /// Faults and then remarks, each kind with the likeliest cause of trouble first. With no code,
    /// they say what each channel holds.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The whole in one sentence.
    pub fn verdict(&self) -> String {
        let found = &self.analysis.found;
        let faults = self.findings.iter().filter(|finding| finding.is_fault).count();
        let read = count(found.tally.frames(), "frame");
        if !self.has_code() {
            let length = duration(self.analysis.seconds(found.length as f64));
            let verb =
                if absence::is_unreadable(&self.analysis) { "could be read" } else { "was found" };
            format!("No time code {verb} in {length} of audio.")
        } else if faults > 0 {
            format!("The code has {}; {read} could be read.", count(faults as u64, "fault"))
        } else if self.findings.is_empty() && self.figures.are_all_met() {
            format!("The code is clean: {read} without a break, and all within the limits.")
        } else {
            format!("The code is usable: {read}, and nothing that should trouble a reader.")
        }
    }
}
