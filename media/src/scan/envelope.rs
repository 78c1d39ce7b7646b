//! Watches a channel's level, which costs far less than reading it.
//!
//! LTC is a steady sound. So code cannot end, or begin, or come under speech, unless the level or
//! the brightness of its channel changes.

use crate::open::Block;

/// How often a channel is measured.
const MEASURES_A_SECOND: u64 = 6;
/// Each measurement takes the last of this many parts of its time, which is half a frame.
const PARTS: u64 = 8;
/// A sound that stays within this of its mean is steady, in decibels. Fitted: the level of code
/// with rounded edges moves by 3 dB with its bits.
const STEADY_DB: f32 = 4.0;
/// How many steady measurements make an onset. Few sounds of speech last as long.
const LEAST_FOR_ONSET: u32 = 4;
/// Music has many onsets, so each doubles that number, up to this.
const MOST_FOR_ONSET: u32 = 32;
/// Power is held above this, -150 dBFS, so that silence is steady too.
const LEAST_POWER: f32 = 1e-15;

/// The level of the samples, and that of their differences, in dBFS.
#[derive(Clone, Copy, Default)]
struct Loudness([f32; 2]);

impl Loudness {
    fn is_like(self, other: Self) -> bool {
        self.0.iter().zip(other.0).all(|(own, other)| (own - other).abs() < STEADY_DB)
    }
}

pub(super) struct Envelope {
    channel: usize,
    /// In samples.
    period: u64,
    /// The samples of the measurement in progress.
    samples: Vec<f32>,
    /// The mean of the steady measurements, and their number.
    sound: Loudness,
    count: u32,
    /// The position from which the sound is known to be steady.
    pub steady_since: u64,
    last_onset: Option<Loudness>,
    count_for_onset: u32,
}

impl Envelope {
    pub fn new(channel: usize, sample_rate: u32) -> Self {
        Self {
            channel,
            period: u64::from(sample_rate) / MEASURES_A_SECOND,
            samples: Vec::new(),
            sound: Loudness::default(),
            count: 0,
            steady_since: 0,
            last_onset: None,
            count_for_onset: LEAST_FOR_ONSET,
        }
    }

    pub fn level_dbfs(&self) -> f32 {
        self.sound.0[0]
    }

    /// Says whether the block holds an onset: a steady sound that is unlike the last.
    pub fn watch(&mut self, block: &Block<'_>) -> bool {
        let (end, mut has_onset) = (block.position + block.length as u64, false);
        for index in block.position / self.period..end.div_ceil(self.period) {
            let due = (index + 1) * self.period;
            let (from, to) = (block.position.max(due - self.period / PARTS), end.min(due));
            if from < to {
                let taken = self.samples.len();
                self.samples.resize(taken + (to - from) as usize, 0.0);
                let from = (from - block.position) as usize;
                block.part_of_channel(self.channel, from, &mut self.samples[taken..]);
            }
            if to == due {
                has_onset |= self.measure(due);
            }
        }
        has_onset
    }

    fn measure(&mut self, position: u64) -> bool {
        let sound =
            Loudness(powers(&self.samples).map(|power| 10.0 * power.max(LEAST_POWER).log10()));
        self.samples.clear();
        if self.count > 0 && !sound.is_like(self.sound) {
            (self.count, self.steady_since) = (0, position);
        }
        self.count = self.count.saturating_add(1);
        let share = (self.count.min(MOST_FOR_ONSET) as f32).recip();
        self.sound = Loudness([0, 1].map(|n| self.sound.0[n] * (1.0 - share) + sound.0[n] * share));
        let is_new = self.last_onset.is_none_or(|last| !last.is_like(self.sound));
        let is_onset = is_new && self.count >= self.count_for_onset;
        if is_onset && self.last_onset.replace(self.sound).is_some() {
            self.count_for_onset = MOST_FOR_ONSET.min(2 * self.count_for_onset);
        }
        is_onset
    }
}

/// The mean square of the samples, and that of their differences; 0 if they are not numbers.
fn powers(samples: &[f32]) -> [f32; 2] {
    // Separate sums let the loop use vectors.
    const LANES: usize = 16;
    let mut sums = [[0.0_f32; LANES]; 2];
    let (earlier, later) = (samples.as_chunks::<LANES>().0, samples[1..].as_chunks::<LANES>().0);
    for (earlier, later) in earlier.iter().zip(later) {
        for lane in 0..LANES {
            sums[0][lane] += later[lane] * later[lane];
            sums[1][lane] += (later[lane] - earlier[lane]) * (later[lane] - earlier[lane]);
        }
    }
    let means = sums.map(|sums| sums.iter().sum::<f32>() / samples.len() as f32);
    means.map(|mean| if mean.is_finite() { mean } else { 0.0 })
}
