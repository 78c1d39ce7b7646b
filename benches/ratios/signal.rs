//! The audio that is read: 25 fps at 48 kHz.

use std::path::{Path, PathBuf};

use biphase::generate::{Generator, Settings};

pub const SAMPLE_RATE: u32 = 48_000;
pub const SAMPLES_PER_FRAME: u32 = SAMPLE_RATE / 25;

#[derive(Clone, Copy, Debug)]
pub enum Signal {
    Clean,
    /// Code under white noise of the same power.
    Noisy,
    Noise,
}

impl Signal {
    /// A function that fills its argument with the next samples.
    pub fn source(self) -> impl FnMut(&mut [f32]) {
        let generator = Generator::new(Settings::default()).unwrap();
        let rms = 10_f32.powf(generator.settings().level_dbfs as f32 / 20.0);
        let mut random = fastrand::Rng::with_seed(1);
        let mut position = 0;
        move |out| {
            match self {
                Self::Noise => out.fill(0.0),
                _ => generator.render(position, out),
            }
            position += out.len() as i64;
            if !matches!(self, Self::Clean) {
                for sample in out {
                    let radius = (-2.0 * (1.0 - random.f32()).ln()).sqrt();
                    *sample += rms * radius * (std::f32::consts::TAU * random.f32()).cos();
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct Recording {
    pub signal: Signal,
    pub minutes: u32,
    pub bits: u16,
    /// The signal is on the last, and the others hold noise 12 dB below it.
    pub channels: u16,
}

impl Recording {
    pub const fn mono(signal: Signal, minutes: u32) -> Self {
        Self { signal, minutes, bits: 16, channels: 1 }
    }

    pub fn write(self) -> PathBuf {
        let Self { signal, minutes, bits, channels } = self;
        let name = format!("{signal:?}-{minutes}min-{bits}bit-{channels}ch.wav").to_lowercase();
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let spec = hound::WavSpec {
            channels,
            sample_rate: SAMPLE_RATE,
            bits_per_sample: bits,
            sample_format: hound::SampleFormat::Int,
        };
        let mut wav = hound::WavWriter::create(&path, spec).unwrap();
        let full_scale = (1 << (bits - 1)) as f32;
        let mut write = |sample: f32| {
            let sample = (sample * full_scale).clamp(-full_scale, full_scale - 1.0);
            wav.write_sample(sample as i32).unwrap();
        };
        let (mut source, mut random) = (signal.source(), fastrand::Rng::with_seed(2));
        let mut second = vec![0.0; SAMPLE_RATE as usize];
        for _ in 0..60 * minutes {
            source(&mut second);
            for &sample in &second {
                (1..channels).for_each(|_| write(0.11 * (random.f32() - 0.5)));
                write(sample);
            }
        }
        wav.finalize().unwrap();
        path
    }
}
