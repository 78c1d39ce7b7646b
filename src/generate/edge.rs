//! The shape of one band-limited edge, at any position between two samples.

use alloc::vec::Vec;
use core::f64::consts::PI;

/// Taps are added this many at a time, which suits any vector unit.
pub(super) const LANES: usize = 16;
/// Shapes tabled per sample. With interpolation between them the error is under -90 dB.
const PHASES: usize = 64;
/// A Gaussian edge takes this many standard deviations from 10 % to 90 %.
const RISE_PER_SIGMA: f64 = 2.563;
/// In samples. A sharper edge would ring past ST 12-1's 5 % once it is band-limited.
const LEAST_SIGMA: f64 = 0.45;
/// In cycles a sample: as near Nyquist as the window's transition band allows.
const CUTOFF: f64 = 0.46;

/// A band-limited step from 0 to 1.
#[derive(Clone, Debug)]
pub(super) struct EdgeShape {
    /// A row of `groups` entries for each phase from 0 to `PHASES` - 1.
    table: Vec<Taps>,
    groups: usize,
}

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Taps {
    value: [f32; LANES],
    /// The change from here to the next phase.
    slope: [f32; LANES],
}

impl EdgeShape {
    pub(super) fn new(rise_samples: f64) -> Self {
        let sigma = (rise_samples / RISE_PER_SIGMA).max(LEAST_SIGMA);
        let groups = (10.0 * sigma) as usize / LANES + 1;
        let reach = groups * LANES / 2;
        let step = step_response(sigma, reach);
        let at = |tap: usize, phase: usize| step[(tap + 1) * PHASES - phase] as f32;
        let table = (0..PHASES * groups).map(|index| {
            let (phase, first) = (index / groups, index % groups * LANES);
            let value: [f32; LANES] = core::array::from_fn(|lane| at(first + lane, phase));
            let slope = core::array::from_fn(|lane| at(first + lane, phase + 1) - value[lane]);
            Taps { value, slope }
        });
        Self { table: table.collect(), groups }
    }

    /// How many samples an edge touches on each side.
    pub(super) fn reach(&self) -> usize {
        self.groups * LANES / 2
    }

    /// A step of `height` that lies `fraction` / 2³² past a sample, `LANES` samples at a time.
    /// That sample is the last of the first half.
    #[inline(always)]
    pub(super) fn step(&self, fraction: u32, height: f32) -> impl Iterator<Item = [f32; LANES]> {
        const PER_PHASE: u32 = ((1 << 32) / PHASES as u64) as u32;
        let between = (fraction % PER_PHASE) as f32 / PER_PHASE as f32;
        let row = &self.table[(fraction / PER_PHASE) as usize * self.groups..][..self.groups];
        row.iter().map(move |taps| {
            core::array::from_fn(|lane| height * (taps.value[lane] + between * taps.slope[lane]))
        })
    }
}

/// A Gaussian edge cut off at `CUTOFF`, from `-reach` to `reach` samples, `PHASES` points a sample.
fn step_response(sigma: f64, reach: usize) -> Vec<f64> {
    const FREQUENCIES: usize = 32;
    let band = CUTOFF.min(0.8 / sigma);
    let spectrum: [(f64, f64); FREQUENCIES] = core::array::from_fn(|index| {
        let omega = 2.0 * PI * band * (index as f64 + 0.5) / FREQUENCIES as f64;
        (omega, libm::exp(-0.5 * (omega * sigma) * (omega * sigma)))
    });
    let impulse = |time: f64| {
        let outer = (2.0 * time.abs() / reach as f64 - 1.0).max(0.0);
        let window = 0.5 + 0.5 * libm::cos(PI * outer);
        window * spectrum.iter().map(|(omega, gain)| gain * libm::cos(omega * time)).sum::<f64>()
    };
    let mut total = 0.0;
    let mut step = Vec::from([0.0]);
    for index in 0..2 * reach * PHASES {
        total += impulse((index as f64 + 0.5) / PHASES as f64 - reach as f64);
        step.push(total);
    }
    step.iter().map(|value| value / total).collect()
}
