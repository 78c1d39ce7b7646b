//! Each measurement, on a signal whose value is known by construction.
//!
//! The signals are drawn here from formulas, and the meter is told their true frames.

use std::f64::consts::{PI, TAU};

use biphase::measure::{Content, Meter, Quality, Sound, Survey};
use biphase::{Code, Frame, Rate, Word};
use fastrand::Rng;

use crate::support::*;

const FPS: f64 = 30_000.0 / 1001.0;
const AMPLITUDE: f64 = 0.1;

/// 29.97 fps LTC whose edges are half cosines.
struct Take {
    hertz: u32,
    samples: Vec<f32>,
    frames: Vec<Frame>,
}

struct Recipe<'a> {
    hertz: u32,
    frames: i64,
    rise_us: f64,
    /// How late, in seconds, the edge is that opens a half cell, given its number and due time.
    late: &'a mut dyn FnMut(i64, f64) -> f64,
}

impl Recipe<'_> {
    fn take(self) -> Take {
        let hertz = f64::from(self.hertz);
        let width = self.rise_us * 1e-6 * hertz * PI / (2.0 * 0.8_f64.asin());
        let mut place = |half: i64| {
            let due = 0.01 + half as f64 / (160.0 * FPS);
            (due + (self.late)(half, due)) * hertz
        };
        let (mut edges, mut frames) = (Vec::new(), Vec::<Frame>::new());
        let first = time("10:00:00:00", Rate::Fps29_97);
        for index in 0..=self.frames {
            let (opening, bits) = (edges.len(), Word::new(first + index).serial(Code::Ltc));
            let halves = (0..160).filter(|half| half % 2 == 0 || bits >> (half / 2) & 1 == 1);
            edges.extend(halves.map(|half| place(160 * index + half)));
            if let Some(last) = frames.last_mut() {
                last.end = edges[opening];
                last.speed = hertz / FPS / (last.end - last.start);
            }
            frames.push(Frame::new(first + index, edges[opening], 0.0, 1.0));
        }
        frames.pop();
        let mut next = 0;
        let sample = |index: usize| {
            while next + 1 < edges.len() && edges[next] + width / 2.0 < index as f64 {
                next += 1;
            }
            let through = ((index as f64 - edges[next]) / width).clamp(-0.5, 0.5);
            (AMPLITUDE * (PI * through).sin() * if next % 2 == 0 { 1.0 } else { -1.0 }) as f32
        };
        let length = frames.last().unwrap().end as usize + 200;
        Take { hertz: self.hertz, samples: (0..length).map(sample).collect(), frames }
    }
}

fn clean(hertz: u32, rise_us: f64) -> Take {
    Recipe { hertz, frames: 20, rise_us, late: &mut |_, _| 0.0 }.take()
}

fn mistimed(frames: i64, mut late: impl FnMut(i64, f64) -> f64) -> Take {
    Recipe { hertz: 48_000, frames, rise_us: 60.0, late: &mut late }.take()
}

impl Take {
    fn map(mut self, mut change: impl FnMut(f64) -> f64) -> Self {
        self.samples.iter_mut().for_each(|sample| *sample = change((*sample).into()) as f32);
        self
    }

    fn high_passed(self, corner_hz: f64) -> Self {
        let keep = (-TAU * corner_hz / f64::from(self.hertz)).exp();
        let (mut before, mut out) = (0.0, 0.0);
        self.map(|x| {
            (out, before) = (keep * out + x - before, x);
            out
        })
    }

    fn noisy(self, snr_db: f64) -> Self {
        let power = self.samples.iter().map(|x| f64::from(x * x)).sum::<f64>();
        let rms = (power / self.samples.len() as f64).sqrt() * 10_f64.powf(-snr_db / 20.0);
        let mut random = Rng::with_seed(1);
        self.map(|x| x + rms * gaussian(&mut random))
    }

    fn quality(&self) -> Quality {
        let mut meter = Meter::new(self.hertz).unwrap();
        let mut frames = self.frames.iter().peekable();
        for (block, end) in self.samples.chunks(4000).zip((4000..).step_by(4000)) {
            meter.write(block);
            while let Some(frame) = frames.next_if(|frame| frame.end + 100.0 < f64::from(end)) {
                meter.push(frame);
            }
        }
        meter.finish().unwrap()
    }
}

#[track_caller]
fn assert_near(measured: impl Into<Option<f64>>, known: f64, tolerance: f64) {
    let measured = measured.into().expect("it was not measured");
    assert!((measured - known).abs() <= tolerance, "{measured} is not {known} ± {tolerance}");
}

#[test]
fn clean_code_has_no_fault_in_either_polarity_or_with_dc() {
    for (gain, offset, dbfs) in [(1.0, 0.0, -20.0), (-0.001, 0.0, -80.0), (1.0, 0.3, -20.0)] {
        let quality = clean(96_000, 40.0).map(|x| gain * x + offset).quality();
        assert_near(quality.level_dbfs, dbfs, 0.05);
        assert_near(quality.snr_db, 60.0, 0.0);
        assert_near(quality.droop_percent, 0.0, 0.1);
        assert_near(quality.overshoot_percent, 0.0, 0.5);
        assert_near(quality.timing.unwrap().jitter_us, 0.0, 0.05);
        assert_near(quality.cell_us, 417.08, 0.01);
        assert_eq!((quality.clipped_percent, quality.block_percent), (0.0, None));
    }
}

#[test]
fn rise_time() {
    for (hertz, rise_us) in [(48_000, 50.0), (48_000, 100.0), (96_000, 25.0), (384_000, 40.0)] {
        assert_near(clean(hertz, rise_us).quality().rise_time_us, rise_us, 0.03 * rise_us);
    }
}

#[test]
fn signal_to_noise_whatever_the_filter() {
    for snr_db in [-3.0, 0.0, 10.0, 25.0, 45.0] {
        for corner_hz in [0.0, 100.0, 2000.0] {
            let quality = clean(48_000, 60.0).high_passed(corner_hz).noisy(snr_db).quality();
            assert_near(quality.snr_db, snr_db, 1.0);
            assert_eq!(quality.rise_time_us.is_some(), snr_db > 15.0);
        }
    }
    let quality = clean(48_000, 60.0).noisy(0.0).quality();
    assert_near(quality.level_dbfs, -20.0, 0.7);
    assert_near(quality.noise_dbfs, -20.5, 0.7);
}

#[test]
fn droop_and_the_corner_that_causes_it() {
    for corner_hz in [20.0, 100.0, 500.0, 3000.0] {
        let quality = clean(96_000, 40.0).high_passed(corner_hz).quality();
        assert_near(quality.high_pass_hz, corner_hz, 0.08 * corner_hz);
        let droop = 100.0 * (PI * corner_hz / (80.0 * FPS)).tanh();
        assert_near(quality.droop_percent, droop, 0.05 * droop);
    }
}

#[test]
fn spikes_keep_their_level_under_louder_sound_where_frames_are_misplaced() {
    let spikes = || mistimed(60, |_, _| 0.0).high_passed(8000.0);
    let mut phase = 0.0;
    let mut take = spikes().map(|x| {
        phase += TAU / 48_000.0;
        x + 0.6 * (310.0 * phase).sin() + 0.2 * (1130.0 * phase).sin()
    });
    for (frame, off) in take.frames.iter_mut().zip([4.5, 9.0, -7.5].into_iter().cycle()) {
        (frame.start, frame.end) = (frame.start + off, frame.end + off);
    }
    let quality = take.quality();
    assert_near(quality.level_dbfs, spikes().quality().level_dbfs, 2.0);
    assert_near(quality.droop_percent, 100.0, 10.0);
}

#[test]
fn overshoot_of_a_second_order_filter() {
    for damping in [0.35_f64, 0.5, 0.7] {
        let (step, mut out, mut slope) = (TAU * 10_000.0 / 384_000.0 / 32.0, 0.0, 0.0);
        let ringing = clean(384_000, 3.0).map(|x| {
            for _ in 0..32 {
                slope += step * (x - out - 2.0 * damping * slope);
                out += step * slope;
            }
            out
        });
        let overshoot = 100.0 * (-PI * damping / (1.0 - damping * damping).sqrt()).exp();
        assert_near(ringing.quality().overshoot_percent, overshoot, 1.5);
    }
}

#[test]
fn clipping_is_not_confused_with_float_audio_past_full_scale() {
    assert!(
        clean(48_000, 60.0).map(|x| (20.0 * x).clamp(-1.0, 1.0)).quality().clipped_percent > 80.0
    );
    assert!(clean(48_000, 60.0).map(|x| 20.0 * x).quality().clipped_percent < 0.1);
}

#[test]
fn jitter() {
    for jitter_us in [0.5, 2.0, 6.0] {
        let mut random = Rng::with_seed(2);
        let take = mistimed(40, |_, _| jitter_us * 1e-6 * gaussian(&mut random));
        assert_near(take.quality().timing.unwrap().jitter_us, jitter_us, 0.1 * jitter_us);
    }
}

#[test]
fn cell_and_mid_edge_errors() {
    let cell = 1.0 / (80.0 * FPS);
    let off_centre = mistimed(20, |half, _| 0.02 * cell * (half % 2) as f64);
    let timing = off_centre.quality().timing.unwrap();
    assert_near(timing.mid_edge_error_percent, 2.0, 0.15);
    assert_near(timing.cell_error_percent, 0.0, 0.15);

    let uneven = mistimed(20, |half, _| 0.03 * cell * [0.0, 0.5, 1.0, 0.5][half as usize % 4]);
    let timing = uneven.quality().timing.unwrap();
    assert_near(timing.mid_edge_error_percent, 0.0, 0.15);
    assert_near(timing.cell_error_percent, 3.0, 0.15);
    assert_near(timing.adjacent_bit_percent, 6.0, 0.3);
}

#[test]
fn wow_and_flutter_each_in_its_own_band() {
    // In percent RMS, and hertz.
    for [wow, flutter] in
        [[(0.2, 2.0), (0.0, 30.0)], [(0.0, 1.0), (0.1, 60.0)], [(2.0, 4.0), (0.3, 11.0)]]
    {
        let take = mistimed(200, |_, due| {
            let lag = |(rms, hertz): (f64, f64)| {
                rms / 100.0 * 2_f64.sqrt() * (TAU * hertz * due).sin() / (TAU * hertz)
            };
            lag(wow) + lag(flutter)
        });
        let quality = take.quality();
        assert_near(quality.wow_percent, wow.0, 0.005 + 0.03 * wow.0);
        assert_near(quality.flutter_percent, flutter.0, 0.005 + 0.06 * flutter.0);
    }
}

#[test]
fn a_speed_that_swings_within_a_frame_is_not_noise() {
    let take = mistimed(20, |_, due| 0.4 * (TAU * FPS * due).sin() / (TAU * FPS));
    let quality = take.quality();
    assert!(quality.snr_db > 40.0 && quality.droop_percent < 1.0);
    assert_near(quality.timing.unwrap().cell_error_percent, 40.0, 2.0);
}

#[test]
fn a_long_recording_keeps_its_plots_small_and_its_extremes() {
    let mut meter = Meter::new(8000).unwrap();
    meter.write(&[0.0; 8000]);
    for index in 0..20_000 {
        let start = 320.0 * index as f64 - if index > 12_345 { 64.0 } else { 0.0 };
        meter.push(&Frame::new(time("0:0:0:0", Rate::Fps25) + index, start, start + 320.0, 1.0));
    }
    let Quality { speeds, eye, .. } = meter.finish().unwrap();
    assert!((400..=1000).contains(&speeds.len()) && eye.len() <= 256);
    assert_eq!(speeds.iter().filter(|point| point.most > 1.249).count(), 1);
}

#[test]
fn the_length_of_a_block_played_backward() {
    let generator = generator(|s| (s.code, s.block_length, s.speed) = (Code::Block, 0.7, -1.0));
    let frame = |slot: i64| {
        let (start, word) = (1920.0 * (slot as f64 + 0.15), generator.word(-slot));
        let mut frame =
            Frame::new(word.timecode(Rate::Fps25).unwrap(), start, start + 1344.0, -1.0);
        frame.word = word.with_polarity(Code::Block, Rate::Fps25, Code::Block.usual_standard());
        frame.code = Code::Block;
        frame
    };
    let (samples, frames) = (render(&generator, 0, 40_000), (0..20).map(frame).collect());
    let quality = Take { hertz: 48_000, samples, frames }.quality();
    assert_near(quality.block_percent, 70.0, 0.01);
    assert_near(quality.level_dbfs, -18.0, 0.1);
    assert!(quality.snr_db > 50.0 && quality.timing.unwrap().adjacent_bit_percent < 0.5);
}

fn survey(mut signal: impl FnMut(f64) -> f64) -> Sound {
    let mut survey = Survey::new(48_000).unwrap();
    let samples: Vec<_> =
        (0..100_000).map(|index| signal(f64::from(index) / 48e3) as f32).collect();
    samples.chunks(777).for_each(|block| survey.write(block));
    survey.finish()
}

#[test]
fn a_tone_s_pitch_and_levels() {
    let sound = survey(|t| 0.25 + 0.1 * (TAU * 997.0 * t).sin());
    let Content::Tone(hertz) = sound.content else { panic!("{:?}", sound.content) };
    assert_near(hertz, 997.0, 0.5);
    assert_near(sound.rms_dbfs, -23.01, 0.02);
    assert_near(sound.peak_dbfs, -9.12, 0.02);
    assert_near(sound.dc_offset, 0.25, 1e-3);
    assert_near(f64::from(sound.spectrum_dbfs[(997.0 / sound.bin_hz) as usize]), -23.01, 0.5);
}

#[test]
fn kinds_of_sound() {
    let mut random = Rng::with_seed(3);
    assert_eq!(survey(|_| 0.5).content, Content::Silence);
    assert_eq!(survey(|_| f64::NAN).content, Content::Silence);
    assert_eq!(survey(|_| 0.01 * gaussian(&mut random)).content, Content::Noise);
    assert_eq!(survey(|_| if random.bool() { 0.1 } else { -0.1 }).content, Content::Pulses);
    let phrases = survey(|t| 0.1 * (3.0 * t).sin().powi(2) * gaussian(&mut random));
    assert_eq!(phrases.content, Content::Programme);
    let hum = survey(|t| 0.1 * (TAU * 60.0 * t).sin() + 0.01 * gaussian(&mut random));
    assert!(matches!(hum.content, Content::Hum(hertz) if (hertz - 60.0).abs() < 1.0));
    assert_near(hum.hum_dbfs, -23.01, 0.3);
}

#[test]
fn frames_that_come_too_late_are_counted() {
    let take = clean(48_000, 40.0);
    let mut meter = Meter::new(take.hertz).unwrap();
    meter.write(&take.samples);
    meter.push(&take.frames[0]);
    (0..60).for_each(|_| meter.write(&[0.0; 48_000]));
    take.frames[1..].iter().for_each(|frame| meter.push(frame));
    assert_eq!(meter.late_frames(), 19);
    assert_eq!(meter.finish().unwrap().late_frames, 19);
}
