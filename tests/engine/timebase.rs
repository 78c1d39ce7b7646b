//! The curve that a recording is resolved along.

use std::f64::consts::TAU;

use biphase::measure::{Mark, Timebase};
use biphase::{Frame, Rate, Timecode};
use fastrand::Rng;

use crate::support::gaussian;

fn frame(number: i64, start: f64, end: f64) -> Frame {
    Frame::new(Timecode::from_count(number, Rate::Fps25), start, end, 1920.0 / (end - start))
}

/// The position of a place on a tape that runs 1.3 % fast, with 0.3 % wow.
fn tape(place: f64, wow_hz: f64) -> f64 {
    let turn = TAU * wow_hz / 25.0;
    1920.0 / 1.013 * (place + 0.003 * (turn * place).sin() / turn)
}

fn worst_error(frames: &[Frame], places: std::ops::Range<i32>, truth: impl Fn(f64) -> f64) -> f64 {
    let mut timebase = Timebase::new(|| frames.iter().copied(), 48_000).unwrap();
    let places = (7 * places.start..7 * places.end).map(|part| f64::from(part) / 7.0);
    places.map(|place| (timebase.position(place) - truth(place)).abs()).fold(0.0, f64::max)
}

#[test]
fn wow_is_followed_between_frames() {
    for wow_hz in [0.5, 2.0, 4.0, 6.0] {
        let at = |number: i64| tape(number as f64, wow_hz);
        let frames: Vec<_> = (0..5000).map(|n| frame(n, at(n), at(n + 1))).collect();
        let worst = worst_error(&frames, 3..4996, |place| tape(place, wow_hz));
        assert!(worst < 0.1, "{worst} at {wow_hz} Hz");
    }
}

#[test]
fn jitter_on_a_steady_clock_is_averaged_away() {
    let mut random = Rng::with_seed(1);
    let truth = |place: f64| 1e9 + 1919.93 * place;
    let jittery = |number: i64| {
        let start = truth(number as f64) + 0.3 * gaussian(&mut random);
        frame(number, start, start + 1920.0)
    };
    let frames: Vec<_> = (0..5000).map(jittery).collect();
    assert!(worst_error(&frames, -10..5010, truth) < 0.12);
}

#[test]
fn a_dropout_is_bridged_without_a_swerve() {
    let at = |number: i64| tape(number as f64, 2.0);
    let frames: Vec<_> = (0..100).chain(350..450).map(|n| frame(n, at(n), at(n + 1))).collect();
    assert!(worst_error(&frames, 353..446, |place| tape(place, 2.0)) < 0.1);
    let mut timebase = Timebase::new(|| frames.iter().copied(), 48_000).unwrap();
    let positions: Vec<_> = (100..350).map(|place| timebase.position(place.into())).collect();
    let speed = |pair: &[f64]| (pair[1] - pair[0]) * 1.013 / 1920.0;
    assert!(positions.windows(2).all(|pair| (speed(pair) - 1.0).abs() < 0.004));
}

#[test]
fn a_splice_keeps_the_time_that_passed_and_reverse_is_passed_over() {
    let mut backward = frame(3, 4000.0, 5920.0);
    backward.speed = -1.0;
    let frames =
        [frame(0, 0.0, 1920.0), frame(1, 1920.0, 3840.0), backward, frame(900, 6720.0, 8640.0)];
    let places: Vec<_> = Mark::all(frames.into_iter(), 48_000).map(|mark| mark.place).collect();
    assert_eq!(places, [0.0, 1.0, 3.5]);
    assert!(Timebase::new(|| [backward].into_iter(), 48_000).is_none());
    assert!(worst_error(&frames[..1], -2..3, |place| 1920.0 * place) < 1e-9);
}
