//! The words in a video carrier, one to a frame, for `stripe --from`.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};
use biphase::{Rate, Standard, Timecode, Word};

use super::parse::{self, Basis, Options};
use super::rate::for_labels;
use super::record::{Place, Record};
use crate::exit::{self, NoCode};
use crate::text::count;

/// A day at 30 fps.
const MOST_WORDS: i64 = 24 * 3600 * 30;

/// Words by number, with silence where the file has none or flags one as invalid.
pub struct Replay {
    /// The address of word 0, at the video's rate.
    pub start: Timecode,
    /// Up to the last sound word.
    pub length: i64,
    runs: Vec<Run>,
}

/// Words that differ only in an address that counts up.
struct Run {
    index: i64,
    length: i64,
    timecode: Timecode,
    word: Word,
}

impl Run {
    fn word(&self, index: i64) -> Word {
        self.word.with_timecode(self.timecode + (index - self.index))
    }
}

impl Replay {
    /// Takes the LTC of the file's first stream, or its VITC if there is more of that.
    pub fn open(path: &Path, rate: Option<Rate>) -> Result<Self> {
        let (mut ltc, mut vitc) = (Placer::default(), Placer::default());
        let (mut stream, mut faults, mut first_fault) = (None::<Option<Arc<str>>>, 0, None);
        let mut edits = 0;
        let source = parse::read_file(path, Options { rate, width: None }, |record| {
            edits += u64::from(record.detection.edit.is_some());
            if let Some(fault) = &record.meaning.fault {
                faults += 1;
                first_fault.get_or_insert_with(|| format!("{}: {fault}", record.whereabouts()));
            } else if record.timecode.is_some()
                && *stream.get_or_insert_with(|| record.detection.stream.clone())
                    == record.detection.stream
            {
                if record.meaning.kind.is_vitc() { &mut vitc } else { &mut ltc }.add(&record)?;
            }
            Ok(())
        })?;
        let name = path.display();
        if let Some(first) = first_fault {
            exit::warn(format_args!("{name}: {}, the first at {first}", count(faults, "fault")));
        }
        if edits > 0 {
            let records = count(edits, "record");
            exit::note(format_args!(
                "{name}: in {records} the edited columns were used, and not `words`"
            ));
        }
        let Placer { runs, start, .. } =
            if vitc.words > ltc.words + 1 || ltc.words == 0 { vitc } else { ltc };
        let (Some(start), Some(last)) = (start, runs.last()) else {
            return Err(NoCode(format!("{name}: no time code found ({})", source.form)).into());
        };
        if let Some((given, own)) = rate.zip(source.pace.own) {
            let counted = if own.word_rate().nominal() == start.rate().word_rate().nominal() {
                start.rate()
            } else {
                own
            };
            for_labels(given, counted)?;
        }
        let is_certain =
            source.pace.basis == Basis::Counted && start.rate().word_rate() == Rate::Fps25;
        if matches!(source.pace.basis, Basis::Counted | Basis::Assumed) && !is_certain {
            exit::note(format_args!("{name}: {} fps, {}", start.rate(), source.pace.basis));
        }
        Ok(Self { start, length: last.index + last.length, runs })
    }

    /// The word with this number, with its flags where ST 12-1 puts them.
    pub fn word(&self, index: i64) -> Option<Word> {
        let run = self.runs[..self.runs.partition_point(|run| run.index <= index)].last()?;
        (index < run.index + run.length).then(|| run.word(index))
    }
}

/// Gives each record its frame. There may be several records to a frame, or none.
#[derive(Default)]
struct Placer {
    start: Option<Timecode>,
    runs: Vec<Run>,
    words: u64,
    current: Option<Slot>,
}

/// A frame that has had a record.
#[derive(Clone, Copy)]
struct Slot {
    index: i64,
    timecode: Timecode,
    seconds: Option<f64>,
    /// Of its latest record.
    place: u64,
    mark: bool,
    records: u32,
    is_edited: bool,
}

impl Placer {
    fn add(&mut self, record: &Record) -> Result<()> {
        let Some(frame) = record.frame() else { return Ok(()) };
        let (Place(_, place), is_edited) =
            (record.detection.place, record.detection.edit.is_some());
        let late =
            record.high_timecode().map_or(0.0, |it| f64::from(it.number()) / it.rate().fps());
        let seconds = record.detection.seconds.map(|seconds| seconds - late);
        let mark = frame.word.mark(record.rate, Standard::Tv);
        let mut slot = Slot {
            index: 0,
            timecode: frame.timecode,
            seconds,
            place,
            mark,
            records: 1,
            is_edited,
        };
        match &mut self.current {
            None if record.meaning.is_flagged => return Ok(()),
            None => self.start = frame.word.timecode(record.rate),
            Some(current) => match current.frames_to(&slot, record) {
                // An edit to any record of a frame speaks for the frame.
                0 if is_edited && !current.is_edited => {
                    slot = Slot { index: current.index, seconds: current.seconds, ..slot };
                    self.forget(slot.index);
                }
                0 => {
                    *current = Slot {
                        place,
                        mark,
                        records: current.records.saturating_add(1),
                        ..*current
                    };
                    return Ok(());
                }
                frames => slot.index = current.index.saturating_add(frames),
            },
        }
        ensure!(slot.index < MOST_WORDS, "it spans more than 24 hours");
        self.current = Some(slot);
        if record.meaning.is_flagged {
            return Ok(());
        }
        self.words += 1;
        let word =
            frame.word.with_timecode(frame.timecode).with_mark(false, record.rate, Standard::Tv);
        match self.runs.last_mut() {
            Some(run) if run.index + run.length == slot.index && run.word(slot.index) == word => {
                run.length += 1
            }
            _ => {
                self.runs.push(Run { index: slot.index, length: 1, timecode: frame.timecode, word })
            }
        }
        Ok(())
    }

    /// Takes back the last word, if it is number `index`.
    fn forget(&mut self, index: i64) {
        if let Some(run) = self.runs.last_mut().filter(|run| run.index + run.length > index) {
            run.length -= 1;
            self.words -= 1;
        }
    }
}

impl Slot {
    /// How many frames on `next` lies: by its address, where the file leaves room for that.
    fn frames_to(&self, next: &Self, record: &Record) -> i64 {
        let step = next.timecode.frames_since(self.timecode).abs();
        match self.seconds.zip(next.seconds) {
            Some((before, now)) => {
                // Either record may be that of a second field.
                let elapsed = (now - before) * record.rate.word_rate().fps();
                let by_clock = (elapsed + 0.25) as i64;
                match (elapsed - step as f64).abs() < 0.75 {
                    _ if self.is_edited || next.is_edited => by_clock.max(0),
                    true => step,
                    false => by_clock.max(step.min(1)),
                }
            }
            None if step == 0 && record.meaning.kind.is_vitc() => {
                i64::from(self.mark && !next.mark)
            }
            None if step == 0 => i64::from(self.records >= record.video_rate().frames_per_word()),
            None if step.cast_unsigned() <= next.place - self.place => step,
            None => 1,
        }
    }
}
