//! Where the signal, the labels or the time do not go on as they should.

use std::ops::Range;

use biphase::measure::{Content, Slip, WrongLabel};
use biphase::run::{Motion, Run};

use super::case::Case;
use crate::diagnose::absence::holds;
use crate::diagnose::analysis::Unread;
use crate::diagnose::finding::{FAULT, Finding, REMARK, finding};
use crate::text::{count, duration};

/// A stretch that lies this far under the code's level has lost the signal.
const LOST_DB: f64 = 8.0;
/// A recording may begin and end this long without code, and nothing be said.
const LEAD_SECONDS: f64 = 1.0;

fn times(number: u64) -> String {
    if number == 1 { "once".into() } else { count(number, "time") }
}

fn wrong_label(wrong: &WrongLabel) -> String {
    let (sent, due) = (wrong.sent_label(), wrong.due);
    let after = if wrong.moves_the_count { ", and counts on from there" } else { "" };
    let opens_a_short_minute = due.seconds() == 0 && due.frames() <= 2 && due.minutes() % 10 != 0;
    let counting = match (due.rate().is_drop_frame(), wrong.sent.timecode(due.rate())) {
        _ if !(opens_a_short_minute && wrong.moves_the_count) => "",
        (true, None) => ": it sets the drop-frame flag, but drops no labels",
        (false, Some(sent)) if sent.frames() == 2 => {
            ": it drops labels, but sets no drop-frame flag"
        }
        _ => "",
    };
    match wrong.is_repeat {
        true => format!("{sent} a second time where {due} was due{after}"),
        false => format!("{sent} where {due} was due{after}{counting}"),
    }
}

#[rustfmt::skip]
impl Case<'_> {
    fn is_silent(&self, unread: &Unread) -> bool {
        unread.content == Content::Silence || unread.rms_dbfs < self.quality.level_dbfs - LOST_DB
    }

    /// Every place within a run where the signal is lost.
    pub(super) fn find_dropouts(&self) -> Vec<Range<f64>> {
        let long = self.analysis.unread.iter().filter(|it| it.is_within_a_run && self.is_silent(it));
        let mut all = self.quality.dropouts.listed.clone();
        // A codec or an echo leaves short dips in the code, and so does the switching of a filter.
        let is_smeared = self.heard.iter().any(|it| it.is_of_the_code() && self.covers(it, 0.5));
        let is_dip = |it: &Range<f64>| is_smeared || self.is_at_filter_change(it.start);
        all.retain(|it| it.end - it.start > self.frame_samples() / 4.0 || !is_dip(it));
        // Silence that a sound card puts in takes nothing away from the code.
        let added = || self.quality.slips.listed.iter().filter(|slip| slip.samples > 0.0);
        let is_added = |it: &Range<f64>| added().any(|slip| {
            slip.start < it.end && it.start < slip.end && it.end - it.start < 1.5 * slip.samples
        });
        all.retain(|it| !is_added(it));
        all.extend(long.map(|unread| unread.place.clone()));
        all.sort_by(|a, b| a.start.total_cmp(&b.start));
        all
    }

    pub(super) fn lost_signal(&self) -> Option<Finding> {
        let longest = self.dropouts.iter().map(|it| it.end - it.start).reduce(f64::max)?;
        let unlisted = self.quality.dropouts.count - self.quality.dropouts.listed.len() as u64;
        let times = times(self.dropouts.len() as u64 + unlisted);
        let gaps = self.analysis.found.tally.gaps().iter().filter(|gap| self.touches(&self.dropouts, gap));
        let lost = match gaps.filter_map(|gap| gap.missing).sum() {
            0 => "no frame".into(),
            lost => count(lost, "frame"),
        };
        let longest = match self.analysis.seconds(longest) {
            seconds @ ..1.0 => format!("{:.0} ms", 1e3 * seconds),
            seconds => duration(seconds),
        };
        Some(finding("dropouts", FAULT, [
            "Dropouts: a loose plug, a radio link or damaged tape",
            &format!("The signal is lost {times}, for up to {longest}; {lost} went missing."),
            "The time holds across them. `biphase resolve --restripe` fills them in.",
        ]).during(self.spans(self.dropouts.iter().cloned(), 0.0)))
    }

    fn label_places(&self) -> Vec<Range<f64>> {
        self.quality.wrong_labels.listed.iter().map(|wrong| wrong.start..wrong.end).collect()
    }

    pub(super) fn wrong_labels(&self) -> Option<Finding> {
        const MOST_NAMED: usize = 3;
        let wrong = Some(&self.quality.wrong_labels).filter(|wrong| wrong.count > 0)?;
        let named: Vec<_> = wrong.listed.iter().take(MOST_NAMED).map(wrong_label).collect();
        let more = match wrong.count - named.len() as u64 {
            0 => String::new(),
            rest => format!("; and {rest} more"),
        };
        let what = if wrong.listed.iter().all(|it| it.is_repeat) { "repeated" } else { "wrong" };
        Some(finding("wrong_label", FAULT, [
            &format!("The generator sent {}", count(wrong.count, &format!("{what} label"))),
            &format!("The signal is unbroken, but it says {}{more}.", named.join("; ")),
            "Look at the generator: its counting, its drop-frame setting, and whether it corrects \
             itself to another clock.",
        ]).during(self.spans(self.label_places(), 0.0)))
    }

    fn slip_places(&self) -> Vec<Range<f64>> {
        self.quality.slips.listed.iter().map(|slip| slip.start..slip.end).collect()
    }

    pub(super) fn slips(&self) -> Option<Finding> {
        let slips = &self.quality.slips;
        // A frame that loses its first or last edge to a dropout is placed a little off.
        let reach = self.frame_samples();
        let is_at_dropout = |slip: &Slip| {
            self.dropouts.iter().any(|it| it.start < slip.end + reach && it.end > slip.start - reach)
        };
        slips.listed.iter().find(|it| !self.is_at_filter_change(it.start) && !is_at_dropout(it))?;
        let most = slips.listed.iter().map(|slip| slip.samples.abs()).reduce(f64::max)?;
        let way = match [1.0, -1.0].map(|sign| slips.listed.iter().all(|it| it.samples * sign > 0.0)) {
            [true, _] => "added",
            [_, true] => "lost",
            _ => "added or lost",
        };
        Some(finding("slips", FAULT, [
            "Slipped samples: a sound card that falls behind, or digital devices on two clocks",
            &format!("Up to {most:.0} samples in a row are {way}, {}.", times(slips.count)),
            "Use a larger buffer, and have all digital devices follow one clock.",
        ]).during(self.spans(self.slip_places(), 0.0)))
    }

    /// The gaps within runs that no other finding accounts for.
    pub(super) fn unread_frames(&self) -> Option<Finding> {
        let mut known = [self.label_places(), self.slip_places(), self.dropouts.clone(), self.level_steps()].concat();
        known.extend(self.heard.iter().flat_map(|heard| self.reach_of(heard)));
        // A fault that is there all the time accounts for any gap.
        let slips_often = self.quality.slips.count > 4;
        if self.is_shuttled() || self.is_disturbed() || self.is_spiky() || slips_often {
            return None;
        }
        let gaps = self.analysis.found.tally.gaps().iter();
        let gaps: Vec<_> = gaps.filter(|gap| gap.missing.is_some() && !self.touches(&known, gap) && !self.is_at_filter_change(gap.start)).collect();
        let lost = gaps.iter().filter_map(|gap| gap.missing).reduce(|a, b| a + b)?;
        Some(finding("unread", FAULT, [
            "Unread frames: a click, a burst of sound, or an edit that keeps the time",
            &format!("{} could not be read, though the signal does not fall away.", count(lost, "frame")),
            "The time holds across them. `biphase resolve --restripe` fills them in.",
        ]).during(self.spans(gaps.iter().map(|gap| gap.start..gap.end), 0.0)))
    }

    /// A beginning or an end with no code, where no sound that could bury it was found.
    pub(super) fn bare_ends(&self) -> Option<Finding> {
        let is_bare = |unread: &&Unread| {
            let is_end = unread.place.start <= 0.0 || unread.place.end >= self.analysis.found.length as f64;
            is_end && self.analysis.seconds(unread.place.end - unread.place.start) > LEAD_SECONDS
                && self.heard.iter().all(|heard| !heard.places.contains(&unread.place))
        };
        let ends: Vec<_> = self.analysis.unread.iter().filter(is_bare).collect();
        let mut held: Vec<_> = ends.iter().map(|end| holds(end.content)).collect();
        held.dedup();
        (!ends.is_empty()).then(|| finding("partial", REMARK, [
            "The code does not cover the whole recording",
            &format!("The rest holds {}.", held.join(", and ")),
            "The time there is reckoned from the code. If the generator was running, look for a \
             pulled plug or a flat battery.",
        ]).during(self.spans(ends.iter().map(|end| end.place.clone()), 0.0)))
    }

    pub(super) fn jumps(&self) -> Option<Finding> {
        let tally = &self.analysis.found.tally;
        let moving = |motion: Motion| tally.runs().iter().filter(move |run| run.motion() == motion);
        let places = |motion| self.part(moving(motion).map(|run| run.first().start..run.last().end), 0.0);
        if moving(Motion::Reverse).next().is_some() {
            return Some(finding("reverse", FAULT, [
                "Backward code: reversed audio, or a tape that was wound while it was heard",
                "The address counts down.",
                "`biphase read` lists each run and its direction. Sync to one that plays forward.",
            ]).during(places(Motion::Reverse)));
        }
        let known = [self.label_places(), self.slip_places()].concat();
        let is_edit = |[before, after]: &&[Run; 2]| {
            let (reach, at) = (2.0 * self.frame_samples(), before.last().end..after.first().start);
            let is_near = |it: &Range<f64>| it.start <= at.end + reach && it.end >= at.start - reach;
            !known.iter().any(is_near)
        };
        let edits: Vec<_> = tally.runs().array_windows().filter(is_edit).collect();
        let counting = moving(Motion::Forward).count();
        let held = moving(Motion::Held).next().filter(|_| counting == 0 || !edits.is_empty());
        if let Some(held) = held.filter(|_| counting <= 1) {
            return Some(finding("held", counting == 0, [
                "A held address: a film leader, or a generator that counts only while it records",
                &format!("Frame after frame says {}.", held.first().timecode),
                "If it is no leader, set the generator to free run.",
            ]).during(places(Motion::Held)));
        }
        let [from, to] = edits.first()?;
        let jumps = edits.len() as u64 + tally.run_count() - tally.runs().len() as u64;
        let first = if jumps > 1 { "first " } else { "" };
        let (jumps, from, to) = (times(jumps), from.last().timecode, to.first().timecode);
        let places = edits.iter().map(|[_, after]| after.first().start..after.first().start);
        Some(finding("jumps", FAULT, [
            "Jumps: an edit, a restarted generator, or samples lost by the recorder",
            &format!("The time breaks {jumps}, {first}from {from} to {to}, so no one stamp fits."),
            "`biphase stamp --split` writes a file for each run.",
        ]).during(self.spans(places, 0.0)))
    }
}
