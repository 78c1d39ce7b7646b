//! Tells a source from our own output, leaking back into the input.
//!
//! The two carry the same words, but where one gives way to the other the level changes or the
//! phase slips. So after either, the output is turned down a little for a moment. If the input dips
//! as far, it is ours.

/// In decibels. Levels that are nearer than this are the same, as far as an estimate can tell.
const CHANGE: f32 = 2.0;
/// In decibels: plain in an estimate of level, and nothing to a receiver of time code.
pub(super) const DIP: f32 = 3.0;
/// In seconds: the longest way from the output back to the input.
pub(super) const ROUND_TRIP: f64 = 0.45;
/// In seconds. The level is averaged over this time before the dip, in it and after it.
const WINDOW: f64 = 0.25;
/// In seconds, from one window to the next. The output changes as a window closes.
const STEP: f64 = WINDOW + ROUND_TRIP;

/// Whose code a frame is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Provenance {
    Source,
    /// It is being tested, and its level is the source's.
    LikelySource,
    /// It is being tested, and its level is not.
    Unknown,
    Own,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LeakTest {
    /// In dBFS, of code that is known not to be ours, and of code that is known to be.
    source: Option<f32>,
    leak: Option<f32>,
    trial: Option<Trial>,
}

#[derive(Clone, Copy, Debug)]
struct Trial {
    /// In seconds.
    began: f64,
    /// The sum and number of the levels in each window.
    windows: [(f32, f32); 3],
    /// How many more frames had another level than the source's, than had its own.
    changed: i32,
}

impl Trial {
    fn new(began: f64) -> Self {
        Self { began, windows: [(0.0, 0.0); 3], changed: 0 }
    }
}

impl LeakTest {
    /// Takes the level of a believed frame that cannot be ours.
    pub(super) fn note_source(&mut self, level: f32) {
        (self.source, self.trial) = (Some(level), None);
        self.leak.take_if(|leak| (level - *leak).abs() < CHANGE);
    }

    /// Takes a frame that bears the label which we send, and that ended at `time` seconds. It has
    /// `slipped` if it is not where the clock has it.
    pub(super) fn judge(&mut self, level: f32, time: f64, slipped: bool) -> Provenance {
        let is_near = |known: Option<f32>| known.is_some_and(|at| (level - at).abs() < CHANGE);
        if is_near(self.leak) {
            self.trial = None;
            return Provenance::Own;
        }
        let has_changed = !is_near(Some(*self.source.get_or_insert(level)));
        if self.trial.is_none() && !has_changed && !slipped {
            return Provenance::Source;
        }
        let trial = self.trial.get_or_insert(Trial::new(time));
        trial.changed = trial.changed.saturating_add(if has_changed { 1 } else { -1 });
        let for_now =
            if trial.changed > 0 { Provenance::Unknown } else { Provenance::LikelySource };
        let age = time - trial.began;
        if age < 2.0 * STEP + WINDOW {
            if age % STEP < WINDOW {
                let (sum, count) = &mut trial.windows[(age / STEP) as usize % 3];
                (*sum, *count) = (*sum + level, *count + 1.0);
            }
            return for_now;
        }
        let [before, during, after] = trial.windows.map(|(sum, count)| sum / count);
        // A source with the leak mixed into it dips too, but by less.
        let dips = [before - during, after - during];
        if dips.iter().all(|&dip| dip > 0.75 * DIP) {
            (self.leak, self.trial) = (Some(after), None);
            Provenance::Own
        } else if (before - after).abs() < CHANGE / 2.0
            && dips.iter().all(|dip| dip.abs() <= 0.75 * DIP)
        {
            self.note_source(after);
            Provenance::Source
        } else {
            // The level was still moving, or a window was empty.
            *trial = Trial::new(time);
            for_now
        }
    }

    /// Whether the output is to be turned down at `time` seconds.
    pub(super) fn dips(&self, time: f64) -> bool {
        self.trial.is_some_and(|trial| (WINDOW..WINDOW + STEP).contains(&(time - trial.began)))
    }
}
