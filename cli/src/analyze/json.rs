//! The analysis for programs.

use serde_json::{Map, Value, json};

use super::Analysis;
use super::figures::{Figure, Figures};
use super::verdict::{Finding, Verdict, Weight};
use crate::read::{of_gap, of_run};
use crate::record::rounded;

pub fn of(analysis: &Analysis) -> Value {
    let (found, code) = (&analysis.found, analysis.code());
    let figures = Figures::of(analysis);
    let verdict = Verdict::of(analysis, &figures);
    let mut values: Map<_, _> =
        figures.0.iter().map(|it| (it.key.into(), json!(it.value))).collect();
    if let Some((_, quality)) = code {
        values.insert("noise_dbfs".into(), json!(rounded(quality.noise_dbfs, 1)));
        values.insert("clipped_percent".into(), json!(rounded(quality.clipped_percent, 1)));
        values.insert("high_pass_hz".into(), json!(rounded(quality.high_pass_hz, 0)));
    }
    let channels = analysis.sounds.iter().map(|(channel, sound)| {
        json!({
            "channel": channel + 1,
            "rms_dbfs": rounded(sound.rms_dbfs, 1),
            "peak_dbfs": rounded(sound.peak_dbfs, 1),
            "hum_dbfs": rounded(sound.hum_dbfs, 1),
            "dc_offset": rounded(sound.dc_offset, 6),
        })
    });
    json!({
        "file": found.name,
        "sample_rate": found.sample_rate,
        "samples": found.length,
        "channel": code.map(|_| found.channel + 1),
        "code": code.map(|(run, _)| run.first().code.to_string()),
        "rate": code.map(|(run, _)| run.rate().to_string()),
        "frames": found.tally.frames(),
        "figures": values,
        "limits": figures.0.iter().filter_map(of_limit).collect::<Map<_, _>>(),
        "verdict": verdict.summary,
        "findings": verdict.findings.iter().map(of_finding).collect::<Value>(),
        "channels": channels.collect::<Value>(),
        "runs": found.tally.runs().iter().map(of_run).collect::<Value>(),
        "gaps": found.tally.gaps().iter().map(of_gap).collect::<Value>(),
    })
}

fn of_limit(figure: &Figure) -> Option<(String, Value)> {
    let limit = figure.limit?;
    let value = json!({
        "standard": limit.standard,
        "least": limit.least,
        "most": limit.most,
        "met": figure.is_met(),
    });
    Some((figure.key.into(), value))
}

fn of_finding(finding: &Finding) -> Value {
    json!({
        "kind": finding.key,
        "is_fault": finding.weight == Weight::Fault,
        "title": finding.title,
        "evidence": finding.evidence,
        "cure": finding.cure,
    })
}
