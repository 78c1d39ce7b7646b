//! The map of a day: a row for each device, on an axis that leaves out long pauses.

use std::io::{Result, Write};
use std::ops::Range;

use super::cut::note;
use super::xml::escaped;
use crate::sync::pieces::{NIGHT_SECONDS, day_seconds};
use crate::sync::spans::{Spans, depths, length};
use crate::sync::timeline::{Device, Item, Timeline};
use crate::text::{count, duration};

/// A pause is left out if it is this long, and this share of all that was recorded on its day.
const LEAST_PAUSE_SECONDS: f64 = 60.0;
const LEAST_PAUSE_SHARE: f64 = 0.2;
const MOST_PAUSES: usize = 6;
/// In percent of the map's width: a pause that is left out, and the room that a label needs.
const PAUSE_WIDTH: f64 = 3.0;
const LABEL_WIDTH: f64 = 7.5;
const TICK_SECONDS: [u32; 13] = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600];
/// A camera often rolls a moment before the recorder, and that is no lack of sound.
const LEAST_LACK_SECONDS: f64 = 1.0;

/// Where times lie across the map.
struct Ruler {
    /// Each stretch that is shown, and its left edge in percent.
    stretches: Vec<(Range<f64>, f64)>,
    percent_a_second: f64,
}

/// Writes a section for each day's work. `items` has the clips in order, as the page lists them.
pub fn write(timeline: &Timeline, items: &[(&Device, &Item)], out: &mut dyn Write) -> Result<()> {
    let mut first = 0;
    for day in Spans::new(items.iter().map(|(_, item)| item.span()), NIGHT_SECONDS).ranges {
        let own =
            &items[first..][..items[first..].partition_point(|(_, item)| item.time <= day.end)];
        let axis = Ruler::new(&Spans::new(own.iter().map(|(_, item)| item.span()), 0.0));
        let date = timeline.clock.date(day.start).map_or(String::new(), |date| format!("{date}, "));
        let [from, to] = [day.start, day.end].map(|time| clock_time(timeline, time));
        writeln!(out, "<section><h2>{date}{from} to {to}</h2><div class=\"map\">")?;
        axis.write(timeline, out)?;
        for device in &timeline.devices {
            let numbered = (first..).zip(own).filter(|(_, (its, _))| its.name == device.name);
            row(
                device,
                &numbered.map(|(n, (_, item))| (n, *item)).collect::<Vec<_>>(),
                &axis,
                out,
            )?;
        }
        overlaps(timeline, own, &axis, out)?;
        writeln!(out, "</div></section>")?;
        first += own.len();
    }
    Ok(())
}

fn row(device: &Device, items: &[(usize, &Item)], axis: &Ruler, out: &mut dyn Write) -> Result<()> {
    let (name, kind) =
        (escaped(&device.name), if device.has_picture { "camera" } else { "recorder" });
    let clips = count(items.len() as u64, "clip");
    write!(
        out,
        "<div class=\"name\">{name}<small>{kind}, {clips}</small></div><div class=\"lanes\">"
    )?;
    for track in &device.tracks {
        let on_track = |item: &Item| track.as_ptr_range().contains(&std::ptr::from_ref(item));
        write!(out, "<div class=\"lane\">")?;
        for (number, item) in items.iter().filter(|(_, item)| on_track(item)) {
            let (name, mark) = (escaped(&item.recording.file_name()), item.source.name());
            let stem = name.rsplit_once('.').map_or(&*name, |(stem, _)| stem);
            writeln!(
                out,
                "<a class=\"clip {kind} {mark}{}\" href=\"#clip-{number}\" {} title=\"{name}: {}\">{stem}</a>",
                if item.doubts.is_empty() { "" } else { " doubtful" },
                axis.place(&item.span()),
                escaped(&note(item)),
            )?;
        }
        write!(out, "</div>")?;
    }
    writeln!(out, "</div>")
}

/// A row that shows how many devices ran at once, and where a picture has no recorder's sound.
fn overlaps(
    timeline: &Timeline,
    items: &[(&Device, &Item)],
    axis: &Ruler,
    out: &mut dyn Write,
) -> Result<()> {
    // A recorder outweighs all cameras together, so that one sum counts both.
    let recorder = timeline.devices.len() as i64 + 1;
    let running = timeline.devices.iter().flat_map(|device| {
        let own = items.iter().filter(|(its, _)| its.name == device.name);
        let weight = if device.has_picture { 1 } else { recorder };
        Spans::new(own.map(|(_, item)| item.span()), 0.0)
            .ranges
            .into_iter()
            .map(move |at| (at, weight))
    });
    let has_recorder = timeline.devices.iter().any(|device| !device.has_picture);
    write!(
        out,
        "<div class=\"name\">Together<small>devices running</small></div><div class=\"sum\">"
    )?;
    for (span, sum) in depths(running).into_iter().filter(|(_, sum)| *sum > 0) {
        let (cameras, recorders) = (sum % recorder, sum / recorder);
        let lacks = has_recorder && recorders == 0 && length(&span) > LEAST_LACK_SECONDS;
        writeln!(
            out,
            "<span {} title=\"{}: {} and {}\"><i class=\"{}\" style=\"height:{:.0}%\"></i></span>",
            axis.place(&span),
            clock_time(timeline, span.start),
            count(cameras as u64, "camera"),
            count(recorders as u64, "recorder"),
            if lacks { "lack" } else { "running" },
            100.0 * (cameras + recorders) as f64 / timeline.devices.len() as f64,
        )?;
    }
    writeln!(out, "</div>")
}

impl Ruler {
    fn new(recorded: &Spans) -> Self {
        let least = LEAST_PAUSE_SECONDS.max(LEAST_PAUSE_SHARE * recorded.seconds());
        let mut pauses: Vec<f64> = recorded.gaps().map(|gap| length(&gap)).collect();
        pauses.sort_by(|a, b| b.total_cmp(a));
        let bridged = pauses.get(MOST_PAUSES).map_or(least, |pause| least.max(pause + 1.0));
        let shown = Spans::new(recorded.ranges.iter().cloned(), bridged);
        let pauses = shown.gaps().count() as f64;
        let percent_a_second = (100.0 - pauses * PAUSE_WIDTH) / shown.seconds();
        let placed = shown.ranges.into_iter().scan(0.0, |left: &mut f64, span| {
            let next = *left + length(&span) * percent_a_second + PAUSE_WIDTH;
            Some((span, std::mem::replace(left, next)))
        });
        Self { stretches: placed.collect(), percent_a_second }
    }

    fn percent(&self, time: f64) -> f64 {
        let next = self.stretches.partition_point(|(span, _)| span.start <= time);
        let (span, left) = &self.stretches[next.saturating_sub(1)];
        left + (time - span.start) * self.percent_a_second
    }

    /// The attribute that puts an element over a span.
    fn place(&self, span: &Range<f64>) -> String {
        let (left, width) = (self.percent(span.start), length(span) * self.percent_a_second);
        format!("style=\"left:{left:.3}%;width:{width:.3}%\"")
    }

    /// The times along the top, with their lines and the pauses, which reach down through all rows.
    fn write(&self, timeline: &Timeline, out: &mut dyn Write) -> Result<()> {
        let has_room = |step: &u32| f64::from(*step) * self.percent_a_second >= LABEL_WIDTH;
        let step = TICK_SECONDS.into_iter().find(has_room).unwrap_or(86_400);
        // Ticks lie on the code's labels, whose seconds may be longer than real ones.
        let rate = timeline.clock.rate;
        let stride = f64::from(step) * day_seconds(rate) / 86_400.0;
        write!(out, "<div class=\"axis\">")?;
        let mut free_from = 0.0;
        for (index, (span, left)) in self.stretches.iter().enumerate() {
            if let Some((before, _)) = self.stretches[..index].last() {
                let (left, pause) = (left - PAUSE_WIDTH, duration(span.start - before.end));
                let place = format!("left:{left:.3}%;width:{PAUSE_WIDTH}%");
                write!(out, "<span class=\"pause\" style=\"{place}\"><i>{pause}</i></span>")?;
            }
            let ticks = (span.start / stride).ceil() as i64..=(span.end / stride).floor() as i64;
            let times = ticks.clone().map(|tick| (tick as f64 * stride, step >= 60));
            for (time, is_short) in
                times.chain(ticks.is_empty().then_some((span.start, step >= 60)))
            {
                let left = self.percent(time.max(span.start));
                if (free_from..100.0 - LABEL_WIDTH / 2.0).contains(&left) {
                    // Drop-frame labels lie up to two frames from the clock's seconds.
                    let label = clock_time(timeline, time + 0.2);
                    let label = &label[..if is_short { 5 } else { 8 }];
                    write!(out, "<span class=\"tick\" style=\"left:{left:.3}%\">{label}</span>")?;
                    free_from = left + 0.8 * LABEL_WIDTH;
                }
            }
        }
        writeln!(out, "</div><div class=\"corner\"></div>")
    }
}

fn clock_time(timeline: &Timeline, time: f64) -> String {
    let [hours, minutes, seconds, _] = timeline.clock.moment(time).timecode.fields();
    format!("{hours:02}:{minutes:02}:{seconds:02}")
}
