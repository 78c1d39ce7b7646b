//! Starts cpal's streams in any sample format, and takes in their faults.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{Device, ErrorKind, SampleFormat, Stream, StreamConfig, StreamInstant};

use super::Host;
use crate::live::callback::{Processor, Timing};
use crate::live::running::Running;

/// No device with a clock is further ahead of ours than this many seconds and this share.
const MOST_AHEAD: (f64, f64) = (2.0, 0.02);

/// Evaluates `$build` with `$sample` as the type of `$format`'s samples.
macro_rules! with_sample_type {
    ($format:expr, $sample:ident => $build:expr) => {
        with_sample_type!($format, $sample => $build; F32 f32, F64 f64,
            I8 i8, I16 i16, I24 cpal::I24, I32 i32, I64 i64,
            U8 u8, U16 u16, U24 cpal::U24, U32 u32, U64 u64)
    };
    ($format:expr, $sample:ident => $build:expr; $($name:ident $type:ty),*) => {
        match $format {
            $(SampleFormat::$name => {
                type $sample = $type;
                $build
            })*
            other => bail!("its sample format, {other}, is not for sound that can be read"),
        }
    };
}

struct Started {
    _stream: Stream,
    faults: Receiver<cpal::Error>,
}

impl Running for Started {
    fn fault(&mut self) -> Option<String> {
        self.faults.try_recv().ok().map(|error| match error.kind() {
            ErrorKind::DeviceChanged => "the system changed to another device".into(),
            _ => error.to_string(),
        })
    }
}

pub fn start(
    host: Host,
    device: &Device,
    config: StreamConfig,
    format: SampleFormat,
    processor: Processor,
) -> Result<Box<dyn Running>> {
    let (health, (errors, faults)) = (processor.health().clone(), sync_channel(1));
    health.is_misrouted.store(false, Relaxed);
    let on_error = move |error: cpal::Error| match error.kind() {
        // JACK's notice comes late and is about any client, so it does not show where a hole is.
        ErrorKind::Xrun if host.is_jack() => _ = health.overruns.fetch_add(1, Relaxed),
        ErrorKind::Xrun => health.note_loss(),
        ErrorKind::RealtimeDenied => {}
        kind => {
            health.is_misrouted.fetch_or(kind == ErrorKind::DeviceChanged, Relaxed);
            drop(errors.try_send(error));
        }
    };
    let mut brake = Brake::new(host, &config);
    let stream = match processor {
        Processor::Capture(mut capture) => {
            with_sample_type!(format, T => device.build_input_stream(
                config,
                move |data: &[T], info| {
                    capture.process(data, timing(info.timestamp().capture, info.timestamp().callback));
                    brake.apply(data.len());
                },
                on_error,
                None,
            ))
        }
        Processor::Playback(mut playback) => {
            with_sample_type!(format, T => device.build_output_stream(
                config,
                move |data: &mut [T], info| {
                    playback.process(data, timing(info.timestamp().playback, info.timestamp().callback));
                    brake.apply(data.len());
                },
                on_error,
                None,
            ))
        }
    }?;
    stream.play()?;
    Ok(Box::new(Started { _stream: stream, faults }))
}

fn timing(converter: StreamInstant, called: StreamInstant) -> Timing {
    let [driver, called] = [converter, called].map(|instant| instant.as_nanos() as f64 * 1e-9);
    Timing::new(driver, called)
}

/// Keeps the thread of an ALSA plugin that has no clock, such as a file, from spinning. It never
/// holds up a device that has one.
struct Brake {
    started: Instant,
    /// In seconds: what a sample of one channel counts for, and what all have come to.
    sample: f64,
    played: f64,
}

impl Brake {
    fn new(host: Host, config: &StreamConfig) -> Self {
        let per_second = f64::from(config.sample_rate) * f64::from(config.channels);
        let sample = if host.is_alsa() { (1.0 - MOST_AHEAD.1) / per_second } else { 0.0 };
        Self { started: Instant::now(), sample, played: 0.0 }
    }

    fn apply(&mut self, samples: usize) {
        self.played += samples as f64 * self.sample;
        let ahead = self.played - MOST_AHEAD.0 - self.started.elapsed().as_secs_f64();
        if let Ok(wait) = Duration::try_from_secs_f64(ahead) {
            std::thread::sleep(wait);
        }
    }
}
