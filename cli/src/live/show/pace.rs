//! Threads that send each message when a clock makes it due.

use std::thread;
use std::time::Duration;

use anyhow::Result;
use biphase::follow::Clock;
use biphase::{Frame, Timecode};

use crate::live::cue::{self, CueSender};
use crate::live::kept::Opened;
use crate::live::running::Worker;
use crate::live::trend::host_now;

/// In microseconds: the shortest and the longest time between two looks at the clock.
const WAITS: [f64; 2] = [200.0, 10_000.0];
/// In frames. A sender that is later than this skips to the present.
const MOST_BACKLOG: f64 = 3.0;

/// Calls `step` as each quarter of a frame begins. It is given the clock, the present, and the
/// position before which it is to send all that is due.
pub fn each_quarter(
    mut step: impl FnMut(Option<&Clock>, f64, f64) -> Result<()> + Send + 'static,
) -> Opened<CueSender> {
    let (sender, mut cues) = cue::channel();
    let worker = Worker::start(move || {
        let now = host_now();
        let (clock, end) = cues.clock_and_end(now);
        step(clock.as_ref(), now, now.min(end))?;
        let wait = clock.map_or(WAITS[1] / 4.0, |clock| {
            let quarter = clock.frame_length() / 4.0;
            // Just before a change, the clock that is to come may have its frame line anywhere.
            if now > end { 0.0 } else { quarter - (now - clock.frame_at(now).start) % quarter }
        });
        let wait = (now + wait - host_now()).clamp(WAITS[0], WAITS[1]);
        thread::sleep(Duration::from_micros(wait as u64));
        Ok(())
    });
    (worker, sender)
}

/// Calls `send` as each frame begins.
pub fn each_frame(mut send: impl FnMut(Timecode) + Send + 'static) -> Opened<CueSender> {
    let mut sent = None::<Frame>;
    each_quarter(move |clock, now, until| {
        let Some(clock) = clock else {
            sent = None;
            return Ok(());
        };
        // Counting on from the last means that a correction neither repeats a frame nor skips one.
        let length = clock.frame_length();
        let recent = sent.filter(|sent| now - sent.end < MOST_BACKLOG * length);
        let next = clock.frame_at(recent.map_or(now, |sent| sent.end + length / 2.0));
        if next.start <= until {
            send(sent.insert(next).timecode);
        }
        Ok(())
    })
}
