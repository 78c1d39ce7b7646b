//! The faults that recorded code can have, each with its likely cause and its cure.

mod breaks;
mod case;
mod heard;
mod sound;
mod speed;
mod wave;

use biphase::measure::Quality;
use biphase::run::Run;

use super::analysis::Analysis;
use super::figures::Figures;
use super::finding::Finding;
use case::Case;

/// Faults come before remarks, and a cause before what it may bring about.
pub(super) fn all(
    analysis: &Analysis,
    figures: &Figures,
    run: &Run,
    quality: &Quality,
) -> Vec<Finding> {
    let mut case = Case {
        analysis,
        figures,
        run,
        quality,
        heard: Vec::new(),
        dropouts: Vec::new(),
        filter_changes: Vec::new(),
    };
    case.heard = case.listen();

    let mut findings = Vec::new();
    if let Some(bleed) = case.bleed() {
        findings.push(bleed);
    } else {
        let is_bent = case.heard.iter().any(|it| it.is_of_the_code() && case.covers(it, 0.5));
        let shape = [case.high_pass(), case.edges(), case.jitter()];
        let [high_pass, edges, jitter] = shape.map(|finding| finding.filter(|_| !is_bent));
        // A filter on a part of the code leaves a mean edge that no part has.
        let is_partial =
            |finding: &Option<Finding>| finding.as_ref().is_some_and(|it| !it.spans.is_empty());
        let is_mixed = is_partial(&high_pass) || is_partial(&edges);
        let [high_pass, edges, jitter] =
            [high_pass, edges, jitter].map(|it| it.filter(|it| !is_mixed || !it.spans.is_empty()));
        let spans = high_pass.iter().chain(&edges).flat_map(|finding| &finding.spans);
        case.filter_changes = spans.flat_map(|span| [span.start, span.end]).collect();
        findings.extend(high_pass);
        findings.extend(case.level());
        findings.extend(case.heard.iter().map(|heard| case.interference(heard)));
        findings.extend([case.clipping(), case.dc_offset(), edges, jitter].into_iter().flatten());
    }
    case.dropouts = case.find_dropouts();
    let time = [case.wrong_labels(), case.slips(), case.speed(), case.unsteadiness()];
    let breaks = [case.lost_signal(), case.unread_frames(), case.jumps()];
    let rest = [case.long_blocks(), case.coarse(), case.bare_ends()];
    findings.extend(time.into_iter().chain(breaks).chain(rest).flatten());
    findings.sort_by_key(|finding| !finding.is_fault);
    findings
}
