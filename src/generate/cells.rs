//! Where a word's edges lie within its frame.

use crate::{Code, Word};

/// The bit cells of one frame: the word's own, and for a block the gap pattern around them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cells {
    code: Code,
    /// The share of the frame on each side of the word.
    margin: f64,
    /// How many 0, 1 pairs fill the gap from one block to the next. It is even, so that the gap
    /// has an even number of edges and splits into whole pairs at the frame line.
    gap_pairs: u32,
}

impl Cells {
    pub(super) fn new(code: Code, fill: f64) -> Self {
        let gap_bits = f64::from(code.bits()) * (1.0 - fill) / fill;
        Self { code, margin: (1.0 - fill) / 2.0, gap_pairs: 2 * libm::round(gap_bits / 4.0) as u32 }
    }

    /// The frame's three stretches of evenly spaced cells, as they are heard. LTC has only the
    /// middle one. Bi-phase mark played backward is the same code with its bits in reverse order.
    pub(super) fn stretches(&self, word: Word, reverse: bool) -> [Stretch; 3] {
        const ZERO_ONE: u128 = u128::MAX / 3 * 2;
        let (mut gap, mut bits) = (ZERO_ONE, word.serial(self.code));
        if reverse {
            (gap, bits) = (!gap, bits.reverse_bits() >> (128 - self.code.bits()));
        }
        let stretch = |from: f64, share: f64, count: u32, bits: u128| Stretch {
            from,
            half_cell: share / f64::from(2 * count.max(1)),
            count,
            bits,
        };
        [
            stretch(0.0, self.margin, self.gap_pairs, gap),
            stretch(self.margin, 1.0 - 2.0 * self.margin, self.code.bits(), bits),
            stretch(1.0 - self.margin, self.margin, self.gap_pairs, gap),
        ]
    }
}

/// Evenly spaced cells. Lengths are shares of a frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub(super) from: f64,
    pub(super) half_cell: f64,
    count: u32,
    /// First bit lowest; the pattern repeats if there are more than 128.
    bits: u128,
}

impl Stretch {
    /// Bit `n` of the result is set if half cell `64 * group + n` opens with an edge.
    pub(super) fn edges(&self, group: u32) -> u64 {
        const BOUNDARIES: u64 = u64::MAX / 3;
        let mut ones = u64::from((self.bits >> (32 * group % 128)) as u32);
        for shift in [16, 8, 4, 2, 1] {
            ones = (ones | ones << shift) & (u64::MAX / ((1 << shift) + 1));
        }
        let unused = 64_u32.saturating_sub(2 * self.count - 64 * group);
        (BOUNDARIES | ones << 1) & u64::MAX >> unused
    }

    pub(super) fn groups(&self) -> u32 {
        self.count.div_ceil(32)
    }
}
