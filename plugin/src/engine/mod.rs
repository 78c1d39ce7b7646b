//! The audio thread's work, free of any plugin format. Only [`Engine::new`] allocates.

mod channels;
mod listen;
mod mix;
mod playhead;
mod source;
mod stripe;
#[cfg(test)]
mod tests;

use biphase::SettingError;
use biphase::carrier::mtc;
use biphase::follow::{Clock, Regenerator};
use biphase::generate::Settings;

use crate::params::{Controls, Mode};
use crate::readout::{Activity, Readout};
use channels::{MOST_CHANNELS, peak};
use listen::Listener;
use mix::Mixer;
pub use playhead::Playhead;
use source::Sources;
use stripe::Stripe;

/// Blocks of any size are worked through this many samples at a time.
const CHUNK: usize = 512;

pub struct Engine {
    sample_rate: u32,
    sources: Sources,
    stripe: Stripe,
    listener: Listener,
    regenerator: Regenerator,
    mixer: Mixer,
    mtc: mtc::Sender,
    /// The samples since the engine was made.
    elapsed: f64,
}

impl Engine {
    pub fn new(sample_rate: u32) -> Result<Self, SettingError> {
        let mut settings = Settings::default();
        settings.sample_rate = sample_rate;
        // The mixer sets the level, so that it can change smoothly.
        settings.level_dbfs = 0.0;
        Ok(Self {
            sample_rate,
            stripe: Stripe::new(settings)?,
            listener: Listener::new(sample_rate)?,
            regenerator: Regenerator::new(settings)?,
            sources: Sources::new(sample_rate),
            mixer: Mixer::new(sample_rate),
            mtc: mtc::Sender::default(),
            elapsed: 0.0,
        })
    }

    /// Forgets all that came before, so that a bounce is the same each time.
    pub fn reset(&mut self) {
        self.sources.reset();
        self.stripe.reset();
        self.listener.reset();
        self.regenerator.reset();
        self.mixer.reset();
        self.mtc = mtc::Sender::default();
    }

    /// Turns one block of input into output, in place. All channels are of one length. MIDI
    /// messages go to `send`, each with its offset in the block.
    pub fn process(
        &mut self,
        controls: &Controls,
        playhead: Playhead,
        channels: &mut [&mut [f32]],
        mut send: impl FnMut(usize, &[u8]),
    ) -> Readout {
        let length = channels.first().map_or(0, |samples| samples.len());
        let count = channels.len().min(MOST_CHANNELS);
        let mut readout = Readout::default();
        for from in (0..length).step_by(CHUNK) {
            let mut chunks: [&mut [f32]; MOST_CHANNELS] = Default::default();
            for (chunk, samples) in chunks.iter_mut().zip(channels.iter_mut()) {
                *chunk = &mut samples[from..length.min(from + CHUNK)];
                chunk.iter_mut().filter(|sample| !sample.is_finite()).for_each(|bad| *bad = 0.0);
            }
            let (clock, latest) =
                self.process_chunk(controls, playhead.after(from), &mut chunks[..count]);
            let (now, samples) = (self.elapsed, CHUNK.min(length - from));
            self.elapsed += samples as f64;
            let clock = clock.filter(|_| controls.mtc && !controls.bypass);
            self.mtc.advance(clock.as_ref(), now, self.elapsed, |position, message| {
                send(from + ((position - now).round() as usize).min(samples - 1), message);
            });
            readout = Readout { peak: readout.peak.max(latest.peak), ..latest };
        }
        readout
    }

    /// It also gives the time that the chunk stands for, on the line of `elapsed`.
    fn process_chunk(
        &mut self,
        controls: &Controls,
        playhead: Playhead,
        channels: &mut [&mut [f32]],
    ) -> (Option<Clock>, Readout) {
        let code = &mut [0.0; CHUNK][..channels[0].len()];
        // Taken before the input is read, so that a jump is not applied before it has happened.
        let heard = self.listener.clock();
        // In Read the trim is how late the input is, and in Regenerate how late the output is to be.
        let trim = if controls.mode == Mode::Read { -controls.trim } else { controls.trim };
        let position = self.listener.position() - trim as f64;
        let (cue, time, readout) = if controls.mode == Mode::Generate {
            self.listener.reset();
            let (cue, activity) = self.sources.cue(controls, playhead, code.len());
            let shown = cue.map(|cue| cue.shown(self.sample_rate));
            let time = cue.map(|cue| cue.clock(self.elapsed, self.sample_rate));
            let cue = cue.filter(|_| activity != Activity::Stopped && !controls.bypass);
            (cue, time, Readout { activity, shown, ..Readout::default() })
        } else {
            let time =
                heard.map(|clock| clock.moved(position, self.elapsed, 1.0, self.sample_rate));
            (None, time, self.listener.listen(controls, playhead, channels))
        };
        let clock = heard.filter(|_| controls.mode == Mode::Regenerate && !controls.bypass);

        // After a change of mode, whichever is sounding ends before the other begins.
        if !self.regenerator.is_silent() || clock.is_some() && self.stripe.is_silent() {
            self.regenerator.render(clock.as_ref(), position, code);
        } else {
            self.stripe.render(cue.as_ref(), code);
        }
        self.mixer.mix(controls, code, channels);

        let peak = match controls.mode {
            Mode::Generate => peak(code) * mix::code_gain(controls),
            Mode::Read | Mode::Regenerate => readout.peak,
        };
        let activity = if controls.bypass { Activity::Bypassed } else { readout.activity };
        (time, Readout { activity, peak, ..readout })
    }
}
