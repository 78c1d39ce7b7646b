//! `resolve`, on tapes whose true time is known at every sample.

use std::f64::consts::TAU;

use biphase::generate::{Generator, Settings};
use biphase::{Rate, Timecode, UserBits};

use crate::support::*;

const HERTZ: f64 = 48_000.0;
const TONE_HZ: f64 = 3150.0;

/// Code from 10:00:00:00 and a tone, as they play when `tape_time` gives the seconds of tape that
/// have passed at each second of the recording.
pub fn tape(rate: Rate, seconds: f64, tape_time: impl Fn(f64) -> f64) -> [Vec<f32>; 2] {
    let mut settings = Settings::default();
    settings.start = Timecode::parse("10:00:00:00", rate).unwrap();
    settings.user_bits = UserBits::new(0x1234_ABCD);
    let generator = Generator::new(settings).unwrap();
    let at = |sample: usize| tape_time(sample as f64 / HERTZ);
    let mut code = vec![0.0; (seconds * HERTZ) as usize];
    for (block, from) in code.chunks_mut(16).zip((0..).step_by(16)) {
        let (place, step) = (at(from) * rate.fps(), (at(from + 16) - at(from)) * rate.fps() / 16.0);
        generator.render_moving(place, step, block, |index| Some(generator.word(index)));
    }
    let tone = (0..code.len()).map(|sample| 0.5 * (TAU * TONE_HZ * at(sample)).sin() as f32);
    [tone.collect(), code]
}

/// 1.3 % fast, with 0.3 % of wow at its peaks.
pub fn worn(wow_hz: f64) -> impl Fn(f64) -> f64 {
    move |time| 0.0123 + 1.013 * (time + 0.003 * (TAU * wow_hz * time).sin() / (TAU * wow_hz))
}

/// The sample at which 10:00:00:00 lies, by the file's time reference.
fn origin(scratch: &Scratch, name: &str, rate: Rate) -> f64 {
    let reference: f64 = scratch.ffprobe(name, "format_tags=time_reference")[0].parse().unwrap();
    let frames = Timecode::parse("10:00:00:00", rate).unwrap().count();
    f64::from(frames) * rate.samples_per_frame(48_000) - reference
}

/// How far from the stamped grid the worst frame starts, in samples, and how many frames there are.
fn worst_off_grid(scratch: &Scratch, name: &str, rate: Rate) -> (f64, usize) {
    let (origin, frames) = (origin(scratch, name, rate), scratch.frames(name));
    let zero = Timecode::parse("10:00:00:00", rate).unwrap();
    let error = |frame: &Record| {
        let count = Timecode::parse(&frame["timecode"], rate).unwrap().frames_since(zero);
        (number(frame, "start") - origin - count as f64 * rate.samples_per_frame(48_000)).abs()
    };
    (frames.iter().map(error).fold(0.0, f64::max), frames.len())
}

/// How late the tone is in each hundredth of a second, in samples. No reader takes part.
fn lateness(tone: &[i32], origin: f64) -> Vec<f64> {
    let turn = TAU * TONE_HZ / HERTZ;
    let late = |(block, from): (&[i32], usize)| {
        let (mut sine, mut cosine) = (0.0, 0.0);
        for (index, sample) in block.iter().enumerate() {
            let angle = turn * ((from + index) as f64 - origin);
            sine += f64::from(*sample) * angle.sin();
            cosine += f64::from(*sample) * angle.cos();
        }
        -cosine.atan2(sine) / turn
    };
    tone.chunks_exact(480).zip((0..).step_by(480)).map(late).collect()
}

#[test]
fn a_fast_tape_with_wow_comes_out_on_the_grid_with_a_steady_tone() {
    for (rate, wow_hz) in [(Rate::Fps25, 4.0), (Rate::Fps29_97Drop, 1.0)] {
        let scratch = Scratch::new();
        let [tone, code] = tape(rate, 3.0, worn(wow_hz));
        scratch.write_wav("tape.wav", &[&tone, &code]);
        scratch.ok(&format!("resolve tape.wav -o out.wav --rate {rate}"));
        let (worst, frames) = worst_off_grid(&scratch, "out.wav", rate);
        assert!(worst < 0.2 && frames >= (3.0 * rate.fps()) as usize - 1, "{worst} {frames}");

        let out = scratch.read_wav("out.wav");
        assert!((out[0].len() as f64 / HERTZ - worn(wow_hz)(3.0) + 0.0123).abs() < 1e-3);
        // The outer frames have a neighbour on one side only.
        let late = &lateness(&out[0], origin(&scratch, "out.wav", rate))[15..285];
        assert!(late.iter().all(|late| late.abs() < 0.1), "{late:?}");
        let wobble = late.windows(2).map(|pair| (pair[1] - pair[0]).abs() / 480.0);
        assert!(wobble.fold(0.0, f64::max) < 1e-4);
    }
}

#[test]
fn audio_that_needs_nothing_keeps_its_place_and_length() {
    let scratch = Scratch::new();
    let [tone, code] = tape(Rate::Fps25, 0.5, |time| time + 0.01);
    scratch.write_wav("in.wav", &[&tone, &code]);
    let ran = scratch.pipe(&scratch.read("in.wav"), "resolve - -o out.wav");
    assert!(ran.stderr.ends_with("exactly 25 fps, starting in 10:00:00:00\n"), "{}", ran.stderr);
    let (before, after) = (&scratch.read_wav("in.wav")[0], &scratch.read_wav("out.wav")[0]);
    assert_eq!((before.len(), origin(&scratch, "out.wav", Rate::Fps25)), (after.len(), -480.0));
    let differences = before.iter().zip(after).map(|(a, b)| (a - b).abs());
    // What a shift of 0.04 sample would do to the tone.
    assert!(differences.skip(200).take(23_600).max().unwrap() < 1 << 16);
}

#[test]
fn restriping_fills_a_dropout_and_keeps_the_user_bits() {
    let scratch = Scratch::new();
    let [_, mut code] = tape(Rate::Fps25, 3.0, worn(1.5));
    code[50_000..75_000].fill(0.0);
    scratch.write_wav("tape.wav", &[&code]);
    scratch.ok("resolve tape.wav -o plain.wav");
    let (worst, frames) = worst_off_grid(&scratch, "plain.wav", Rate::Fps25);
    assert!(worst < 0.3 && (59..=62).contains(&frames), "{worst} {frames}");

    scratch.ok("resolve tape.wav -o clean.wav --restripe --level -12");
    let (worst, frames) = worst_off_grid(&scratch, "clean.wav", Rate::Fps25);
    assert!(worst < 0.05 && frames == 75, "{worst} {frames}");
    assert!(scratch.frames("clean.wav").iter().all(|frame| frame["user_bits"] == "1234ABCD"));
    let analysis = scratch.run("analyze clean.wav --format json").json();
    assert_eq!(analysis["figures"]["level_dbfs"], -12.0);
    assert_eq!(analysis["findings"], serde_json::json!([]));
}

#[test]
fn another_rate_pulls_the_code_to_it() {
    let scratch = Scratch::new();
    scratch.write_wav("30.wav", &[&tape(Rate::Fps30, 2.0, |time| time)[1]]);
    scratch.ok("resolve 30.wav -o down.wav --rate 29.97");
    assert_eq!(scratch.read_wav("down.wav")[0].len(), 96_096);
    assert!(worst_off_grid(&scratch, "down.wav", Rate::Fps29_97).0 < 0.1);

    scratch.write_wav("24.wav", &[&tape(Rate::Fps24, 2.0, |time| time)[1]]);
    scratch.ok("resolve 24.wav -o pal.wav --rate 25 --restripe");
    let (worst, frames) = worst_off_grid(&scratch, "pal.wav", Rate::Fps25);
    assert!(worst < 0.05 && frames == 48, "{worst} {frames}");
    assert_eq!(scratch.frames("pal.wav")[47]["timecode"], "10:00:01:22");
}

#[test]
fn restriping_keeps_a_jump_and_the_stamp_follows_the_longer_run() {
    let scratch = Scratch::new();
    let takes =
        [code("05:00:00:00", Rate::Fps25, 0, 20_000), code("10:00:00:00", Rate::Fps25, 0, 57_600)];
    scratch.write_wav("edit.wav", &[&takes.concat()]);
    let ran = scratch.run("resolve edit.wav -o out.wav --restripe");
    assert!(ran.stderr.contains("2 runs"), "{}", ran.stderr);
    assert_eq!(origin(&scratch, "out.wav", Rate::Fps25), 20_000.0);
    let labels = |name| scratch.frames(name).into_iter().map(|frame| frame["timecode"].clone());
    assert_eq!(labels("out.wav").collect::<Vec<_>>(), labels("edit.wav").collect::<Vec<_>>());
}

#[test]
fn a_recording_that_starts_before_midnight_is_stamped_so() {
    let scratch = Scratch::new();
    let audio = [vec![0.0; 4800], code("00:00:00:00", Rate::Fps25, 0, 19_200)].concat();
    scratch.write_wav("late.wav", &[&audio]);
    scratch.ok("resolve late.wav -o out.wav");
    let reference = (86_400_u64 * 48_000 - 4800).to_string();
    assert_eq!(scratch.ffprobe("out.wav", "format_tags=time_reference"), [reference]);
}

#[test]
fn what_cannot_be_resolved_is_refused_and_leaves_nothing() {
    let scratch = Scratch::new();
    scratch.write_wav("hiss.wav", &[&noise(1, 0.1, 9600)]);
    scratch.ok("stripe back.wav --duration 1 --speed -1");
    let rates = [Rate::Fps24, Rate::Fps30].map(|rate| code("01:00:00:00", rate, 0, 96_000));
    scratch.write_wav("mixed.wav", &[&rates.concat()]);
    assert_eq!(scratch.run("resolve hiss.wav -o out.wav").status, Some(1));
    assert!(scratch.refused("resolve back.wav -o out.wav").contains("backward"));
    assert!(scratch.refused("resolve mixed.wav -o out.wav").contains("both 30 and 24"));
    assert!(scratch.refused("resolve back.wav -o back.wav --force").contains("the input"));
    assert!(scratch.refused("resolve back.wav -o hiss.wav").contains("--force"));
    assert_eq!(scratch.list(""), ["back.wav", "hiss.wav", "mixed.wav"]);
}
