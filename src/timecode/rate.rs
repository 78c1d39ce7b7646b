//! Frame rates.

use core::fmt;

/// A frame rate, with its way of counting.
///
/// Above 30 fps one word labels a pair of frames: see [`Rate::word_rate`].
///
/// ```
/// use biphase::Rate;
///
/// let rate: Rate = "29,97 DF".parse()?;
/// assert_eq!(rate.ratio(), (30_000, 1001));
/// assert_eq!(rate.to_string(), "29.97df");
/// # Ok::<(), biphase::ParseRateError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rate {
    /// 24000/1001.
    Fps23_976,
    /// 24.
    Fps24,
    /// 25.
    #[default]
    Fps25,
    /// 30000/1001, every label used.
    Fps29_97,
    /// 30000/1001, drop-frame.
    Fps29_97Drop,
    /// 30, every label used.
    Fps30,
    /// 30, drop-frame.
    Fps30Drop,
    /// 48000/1001.
    Fps47_95,
    /// 48.
    Fps48,
    /// 50.
    Fps50,
    /// 60000/1001, every label used.
    Fps59_94,
    /// 60000/1001, drop-frame.
    Fps59_94Drop,
    /// 60, every label used.
    Fps60,
    /// 60, drop-frame.
    Fps60Drop,
}

use Rate::*;

impl Rate {
    /// Every rate, slowest first.
    #[rustfmt::skip]
    pub const ALL: &'static [Rate] = &[
        Fps23_976, Fps24, Fps25, Fps29_97, Fps29_97Drop, Fps30, Fps30Drop,
        Fps47_95, Fps48, Fps50, Fps59_94, Fps59_94Drop, Fps60, Fps60Drop,
    ];

    /// The rates that words count at: those up to 30 fps.
    pub const WORD_RATES: &'static [Rate] = Self::ALL.split_at(7).0;

    /// Frames a second, as a numerator and a denominator.
    pub const fn ratio(self) -> (u32, u32) {
        match self.word_rate() {
            Fps23_976 | Fps29_97 | Fps29_97Drop => (self.nominal() * 1000, 1001),
            _ => (self.nominal(), 1),
        }
    }

    /// Frames a second.
    pub const fn fps(self) -> f64 {
        let (frames, seconds) = self.ratio();
        frames as f64 / seconds as f64
    }

    /// How many frame numbers a second of labels holds: 30 at 29.97.
    pub const fn nominal(self) -> u32 {
        match self {
            Fps23_976 | Fps24 => 24,
            Fps25 => 25,
            Fps29_97 | Fps29_97Drop | Fps30 | Fps30Drop => 30,
            Fps47_95 | Fps48 => 48,
            Fps50 => 50,
            Fps59_94 | Fps59_94Drop | Fps60 | Fps60Drop => 60,
        }
    }

    /// Whether labels are skipped at the start of nine minutes in ten.
    pub const fn is_drop_frame(self) -> bool {
        matches!(self.word_rate(), Fps29_97Drop | Fps30Drop)
    }

    /// The rate of the words that carry this one: half of it above 30 fps, else itself.
    pub const fn word_rate(self) -> Rate {
        match self {
            Fps47_95 => Fps23_976,
            Fps48 => Fps24,
            Fps50 => Fps25,
            Fps59_94 => Fps29_97,
            Fps59_94Drop => Fps29_97Drop,
            Fps60 => Fps30,
            Fps60Drop => Fps30Drop,
            single => single,
        }
    }

    /// How many frames one word labels: 1 or 2.
    pub const fn frames_per_word(self) -> u32 {
        if self.nominal() > 30 { 2 } else { 1 }
    }

    /// The length of a frame in samples.
    pub const fn samples_per_frame(self, sample_rate: u32) -> f64 {
        let (frames, seconds) = self.ratio();
        sample_rate as f64 * seconds as f64 / frames as f64
    }

    /// The number of labels from one midnight to the next.
    pub const fn frames_per_day(self) -> u32 {
        24 * 6 * self.frames_per_ten_minutes()
    }

    pub(super) const fn frames_per_ten_minutes(self) -> u32 {
        600 * self.nominal() - 9 * self.dropped_labels()
    }

    /// How many labels a minute loses, when it loses any.
    pub(super) const fn dropped_labels(self) -> u32 {
        if self.is_drop_frame() { 2 * self.frames_per_word() } else { 0 }
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Fps23_976 => "23.976",
            Fps24 => "24",
            Fps25 => "25",
            Fps29_97 => "29.97",
            Fps29_97Drop => "29.97df",
            Fps30 => "30",
            Fps30Drop => "30df",
            Fps47_95 => "47.95",
            Fps48 => "48",
            Fps50 => "50",
            Fps59_94 => "59.94",
            Fps59_94Drop => "59.94df",
            Fps60 => "60",
            Fps60Drop => "60df",
        })
    }
}
