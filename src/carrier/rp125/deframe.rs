//! Cutting a stream into numbered lines.

use alloc::vec::Vec;

use super::line::{Line, sav_position};
use super::timing::{TIMING_WORDS, Timing};
use crate::carrier::{Field, System};

/// Cuts a stream into lines at each EAV, and numbers them from where the field changes.
///
/// The stream may start anywhere. Lines are held until the first change of field, and never more
/// than a frame of them. Where an EAV is damaged, the line is cut by its length.
#[derive(Clone, Debug)]
pub struct Deframer {
    system: System,
    words: Vec<u16>,
    has_found_eav: bool,
    field: Option<Field>,
    last_number: Option<u16>,
    unnumbered: Vec<Line>,
}

impl Deframer {
    /// For a stream of this system.
    pub const fn new(system: System) -> Self {
        Self {
            system,
            words: Vec::new(),
            has_found_eav: false,
            field: None,
            last_number: None,
            unnumbered: Vec::new(),
        }
    }

    /// The system of some words of a stream, from how far a SAV follows an EAV.
    pub fn detect(words: &[u16]) -> Option<System> {
        let is_sav = |at: usize| {
            words.get(at..).and_then(Timing::from_words).is_some_and(|timing| !timing.is_eav)
        };
        (0..words.len()).filter(|&at| is_eav(&words[at..])).find_map(|at| {
            let systems = [System::Lines525, System::Lines625];
            systems.into_iter().find(|&system| is_sav(at + sav_position(system)))
        })
    }

    /// Takes the next words, and reports the lines that become known, in order.
    pub fn write(&mut self, words: &[u16], mut report: impl FnMut(Line)) {
        self.words.extend_from_slice(words);
        self.cut(self.system.words_per_line() + TIMING_WORDS, &mut report);
    }

    /// Ends the stream, and reports the lines that were held back.
    pub fn finish(mut self, mut report: impl FnMut(Line)) {
        self.cut(1, &mut report);
        self.unnumbered.into_iter().for_each(report);
    }

    /// Cuts lines off while at least `least` words wait.
    fn cut(&mut self, least: usize, report: &mut dyn FnMut(Line)) {
        let mut waiting = core::mem::take(&mut self.words);
        let mut rest = &waiting[..];
        while rest.len() >= least {
            let longest = self.system.words_per_line().min(rest.len());
            let length = (1..longest).find(|&at| is_eav(&rest[at..])).unwrap_or(longest);
            self.has_found_eav |= is_eav(rest);
            if self.has_found_eav {
                let words = rest[..length].to_vec();
                self.number(Line { system: self.system, number: None, words }, report);
            }
            rest = &rest[length..];
        }
        waiting.drain(..waiting.len() - rest.len());
        self.words = waiting;
    }

    fn number(&mut self, line: Line, report: &mut dyn FnMut(Line)) {
        let lines = self.system.lines();
        let field = line.timing().map(|timing| timing.field).or(self.field);
        self.last_number = match (self.field, field) {
            (Some(before), Some(now)) if before != now => Some(self.system.first_line_of(now)),
            _ => self.last_number.map(|number| number % lines + 1),
        };
        self.field = field;
        self.unnumbered.push(line);
        let held = self.unnumbered.len() as u16;
        if self.last_number.is_some() || held == lines {
            for (line, index) in self.unnumbered.drain(..).zip(0..) {
                let number = self.last_number.map(|last| (last + lines + index - held) % lines + 1);
                report(Line { number, ..line });
            }
        }
    }
}

fn is_eav(words: &[u16]) -> bool {
    Timing::from_words(words).is_some_and(|timing| timing.is_eav)
}
