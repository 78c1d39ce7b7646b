//! Sends code or input to each output, and changes between them without a click.

use nice_plug::util::db_to_gain;

use super::channels::MOST_CHANNELS;
use crate::params::{Controls, Mode, Outputs};

/// The time constant of a change of gain, in seconds: slow enough for a reader's thresholds.
const GLIDE: f32 = 0.005;
/// A gain this near its target has arrived: -100 dB.
const ARRIVED: f32 = 1e-5;

#[derive(Clone, Copy, PartialEq)]
struct Gains {
    code: f32,
    input: f32,
}

pub struct Mixer {
    /// `None` until the first block, which starts at its targets.
    gains: [Option<Gains>; MOST_CHANNELS],
    /// The share of the way to its target that a gain moves in one sample.
    glide: f32,
}

impl Mixer {
    pub fn new(sample_rate: u32) -> Self {
        Self { gains: [None; MOST_CHANNELS], glide: (GLIDE * sample_rate as f32).recip() }
    }

    pub fn reset(&mut self) {
        self.gains = [None; MOST_CHANNELS];
    }

    pub fn mix(&mut self, controls: &Controls, code: &[f32], channels: &mut [&mut [f32]]) {
        let mono = channels.len() == 1;
        for (channel, (samples, gains)) in channels.iter_mut().zip(&mut self.gains).enumerate() {
            let target = target(controls, (!mono).then_some(channel));
            let gains = gains.get_or_insert(target);
            for (sample, code) in samples.iter_mut().zip(code) {
                if *gains != target {
                    approach(&mut gains.code, target.code, self.glide);
                    approach(&mut gains.input, target.input, self.glide);
                }
                *sample = code * gains.code + *sample * gains.input;
            }
        }
    }
}

pub fn code_gain(controls: &Controls) -> f32 {
    db_to_gain(controls.level_dbfs)
}

/// A mono track, which has no `channel`, always carries the code.
fn target(controls: &Controls, channel: Option<usize>) -> Gains {
    if controls.bypass {
        return Gains { code: 0.0, input: 1.0 };
    }
    let carries_code = !matches!(
        (controls.outputs, channel),
        (Outputs::Left, Some(1)) | (Outputs::Right, Some(0))
    );
    let passes = if controls.mode == Mode::Read { controls.pass_input } else { !carries_code };
    Gains {
        code: if carries_code { code_gain(controls) } else { 0.0 },
        input: if passes { 1.0 } else { 0.0 },
    }
}

fn approach(gain: &mut f32, target: f32, glide: f32) {
    let next = *gain + (target - *gain) * glide;
    // Near 1, a step grows too small for an `f32` before the gain arrives.
    *gain = if next == *gain || (target - next).abs() < ARRIVED { target } else { next };
}
