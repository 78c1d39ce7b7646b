//! The analysis for a terminal.

use std::io::{self, Write};

use biphase::Code;

use super::Analysis;
use super::figures::Figures;
use super::verdict::Verdict;
use crate::text::{duration, printable, table};

const WIDTH: usize = 80;

pub fn write(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    let figures = Figures::of(analysis);
    let verdict = Verdict::of(analysis, &figures);
    writeln!(out, "{}: {}", printable(&analysis.found.name), heading(analysis))?;
    let rows = (figures.0.iter())
        .map(|it| [it.name.into(), it.shown(), it.judgement().into(), it.limit_shown()]);
    for line in table(rows) {
        writeln!(out, "  {line}")?;
    }
    writeln!(out, "\n{}", verdict.summary)?;
    for finding in &verdict.findings {
        writeln!(out, "\n{}.", printable(&finding.title))?;
        paragraph(out, &finding.evidence)?;
        paragraph(out, &format!("Cure: {}", finding.cure))?;
    }
    Ok(())
}

/// What was analysed, in one line.
pub fn heading(analysis: &Analysis) -> String {
    let found = &analysis.found;
    let length = duration(analysis.seconds(found.length as f64));
    let audio = format!("{length} at {} Hz", found.sample_rate);
    let (runs, Some((run, _))) = (found.tally.runs(), analysis.code()) else { return audio };
    let code = if run.first().code == Code::Ltc { "LTC" } else { "film blocks" };
    let (first, last) = (runs[0].first().timecode, runs[runs.len() - 1].last().timecode);
    let (channel, rate) = (found.channel + 1, run.rate());
    format!("{audio}; {code} on channel {channel}, {rate} fps, {first} to {last}")
}

fn paragraph(out: &mut impl Write, text: &str) -> io::Result<()> {
    let mut line = String::from(" ");
    for word in printable(text).split(' ') {
        if line.chars().count() + word.chars().count() >= WIDTH {
            writeln!(out, "{}", std::mem::replace(&mut line, " ".into()))?;
        }
        line.extend([" ", word]);
    }
    writeln!(out, "{line}")
}
