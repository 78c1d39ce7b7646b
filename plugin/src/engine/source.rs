//! What time it is: on the host's timeline, in a free run, or on the system clock.

use biphase::user_bits::{Date, DateZone, Zone};
use biphase::{Rate, Timecode};
use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::playhead::Playhead;
use super::stripe::{Count, Cue, UserWord, frame_at};
use crate::params::{Controls, Source, Stopped, UserData, nearest_label};
use crate::readout::Activity;

/// How far time of day may fall behind the system clock before it is set again, in seconds. It
/// does when the host stops running the plugin for a while; no block is this late.
const MOST_LAG: f64 = 1.0;

pub struct Sources {
    sample_rate: u32,
    zone: TimeZone,
    run: Option<FreeRun>,
    /// The position after the last cue's. A held frame goes on from it, in phase.
    next: i64,
}

/// A count of samples that needs no timeline.
#[derive(Clone, Copy)]
struct FreeRun {
    /// What it was set from; a change sets it again.
    setting: Setting,
    start: Timecode,
    position: i64,
    /// The system's time at position 0.
    began: Timestamp,
}

#[derive(Clone, Copy, PartialEq)]
enum Setting {
    Label(Timecode),
    TimeOfDay(Rate),
}

impl Sources {
    pub fn new(sample_rate: u32) -> Self {
        Self { sample_rate, zone: TimeZone::system(), run: None, next: 0 }
    }

    pub fn reset(&mut self) {
        (self.run, self.next) = (None, 0);
    }

    /// What the next `length` samples stand for. A stopped transport has a cue too, for the clock.
    pub fn cue(
        &mut self,
        controls: &Controls,
        playhead: Playhead,
        length: usize,
    ) -> (Option<Cue>, Activity) {
        self.cue_at(Timestamp::now(), controls, playhead, length)
    }

    fn cue_at(
        &mut self,
        now: Timestamp,
        controls: &Controls,
        playhead: Playhead,
        length: usize,
    ) -> (Option<Cue>, Activity) {
        let Controls { start, trim, code, .. } = *controls;
        let user = self.user_word(controls, now);
        let cue = |position| Cue { start, position: position - trim, code, user, count: Count::On };
        self.run.take_if(|_| controls.source == Source::Timeline);
        let (cue, activity) = match (controls.source, playhead) {
            (Source::Timeline, Playhead::Unknown) => return (None, Activity::NoPosition),
            (Source::Timeline, Playhead::Playing(position)) => (cue(position), Activity::Running),
            (Source::Timeline, Playhead::Stopped(position)) => {
                let count = Count::Held(start + frame_at(position, start.rate(), self.sample_rate));
                let activity = match controls.stopped {
                    Stopped::Silence => Activity::Stopped,
                    Stopped::Hold => Activity::Holding,
                };
                (Cue { position: self.next, count, ..cue(position) }, activity)
            }
            (Source::FreeRun, _) => {
                (cue(self.advance(Setting::Label(start), now, length).position), Activity::Running)
            }
            (Source::TimeOfDay, _) => {
                let run = self.advance(Setting::TimeOfDay(start.rate()), now, length);
                let user = self.user_word(controls, run.began);
                let count = Count::TimeOfDay;
                (Cue { start: run.start, user, count, ..cue(run.position) }, Activity::Running)
            }
        };
        self.next = cue.position + length as i64;
        (Some(cue), activity)
    }

    /// The run as it stands, which then moves on by `length` samples.
    fn advance(&mut self, setting: Setting, now: Timestamp, length: usize) -> FreeRun {
        let in_time = |run: &FreeRun| {
            let counted = run.position as f64 / f64::from(self.sample_rate);
            let lag = now.duration_since(run.began).as_secs_f64() - counted;
            matches!(setting, Setting::Label(_)) || lag < MOST_LAG
        };
        let kept = self.run.filter(|run| run.setting == setting && in_time(run));
        let run = kept.unwrap_or_else(|| self.start_run(setting, now));
        self.run = Some(FreeRun { position: run.position + length as i64, ..run });
        run
    }

    fn start_run(&self, setting: Setting, now: Timestamp) -> FreeRun {
        match setting {
            Setting::Label(start) => FreeRun { setting, start, position: 0, began: now },
            Setting::TimeOfDay(rate) => {
                let clock = self.zone.to_datetime(now);
                let [hours, minutes, seconds] =
                    [clock.hour(), clock.minute(), clock.second()].map(|field| field as u32);
                let first = nearest_label([hours, minutes, seconds, 0], rate);
                // Where drop-frame counting skips labels, the second opens that much before them.
                let start = first - first.fields()[3].into();
                let nanoseconds = i64::from(clock.subsec_nanosecond());
                let position = nanoseconds * i64::from(self.sample_rate) / 1_000_000_000;
                let began = Timestamp::from_second(now.as_second()).unwrap_or(now);
                FreeRun { setting, start, position, began }
            }
        }
    }

    fn user_word(&self, controls: &Controls, when: Timestamp) -> UserWord {
        let dated = (controls.user_data == UserData::Date).then(|| self.date(when)).flatten();
        dated.map_or(UserWord::Bits(controls.user_bits), UserWord::Date)
    }

    fn date(&self, when: Timestamp) -> Option<DateZone> {
        let info = self.zone.to_offset_info(when);
        let day = info.offset().to_datetime(when);
        let date = Date::new(day.year() as u32, day.month() as u32, day.day() as u32).ok()?;
        let zone = Zone::from_offset_minutes(info.offset().seconds() / 60);
        let mut dated = DateZone::new(date, zone.unwrap_or(Zone::UNKNOWN));
        dated.daylight_saving = info.dst().is_dst();
        Some(dated)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::params::Parameters;

    /// The label and the user bits at each time, 50 ms of samples apart, in California.
    fn time_of_day<const N: usize>(rate: Rate, times: [&str; N]) -> [String; N] {
        let zone = TimeZone::posix("PST8PDT,M3.2.0,M11.1.0").unwrap();
        let mut sources = Sources { zone, ..Sources::new(48_000) };
        let controls = Controls {
            start: Timecode::from_count(0, rate),
            source: Source::TimeOfDay,
            user_data: UserData::Date,
            ..Parameters::default().controls()
        };
        times.map(|time| {
            let cue = sources.cue_at(time.parse().unwrap(), &controls, Playhead::Unknown, 2400);
            let shown = cue.0.unwrap().shown(48_000);
            format!("{} {}", shown.time, shown.user_bits)
        })
    }

    #[test]
    fn the_date_turns_with_the_label_and_not_with_the_system_clock() {
        let early = "2026-09-26T23:59:59.97-07:00";
        let shown = time_of_day(Rate::Fps25, [early, early]);
        assert_eq!(shown, ["23:59:59:24 47260926", "00:00:00:00 47260927"]);
    }

    #[test]
    fn time_of_day_catches_up_after_the_host_has_slept() {
        let times = ["2026-01-05T10:00:00-08:00", "2026-01-05T10:07:00.5-08:00"];
        let shown = time_of_day(Rate::Fps29_97Drop, times);
        assert_eq!(shown, ["10:00:00;00 08260105", "10:07:00;14 08260105"]);
    }
}
