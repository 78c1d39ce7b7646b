//! Read and Regenerate, and all modes under abuse.

use biphase::generate::Settings;
use biphase::{Rate, UserBits};

use crate::host::{Host, Transport::*};
use crate::signal::*;

#[test]
fn read_mutes_its_input_unless_told_to_pass_it() {
    let input = stripe(Settings::default(), 0, 10 * FRAME);
    let mut host = Host::stereo();
    let muted = host.set(&[("Mode", "Read")]).run(Playing(0), &[&input, &input]);
    assert!(muted.iter().all(|output| is_silent(output)));
    let passed = host.set(&[("Pass input", "On")]).run(Playing(0), &[&input, &input]);
    assert!(passed[0][..10].iter().all(|sample| sample.abs() < LEVEL / 10.0), "it fades in");
    assert!(passed.iter().all(|output| output[2 * FRAME..] == input[2 * FRAME..]));
}

#[test]
fn regenerate_sends_clean_code_in_phase_with_a_noisy_input() {
    let mut settings = starting("10:09:59;20", Rate::Fps29_97Drop);
    (settings.user_bits, settings.level_dbfs) = (UserBits::new(0x1234_ABCD), -40.0);
    let clean = stripe(settings, 321, 72_000);
    let mut random = fastrand::Rng::with_seed(1);
    let noisy: Vec<_> = clean.iter().map(|sample| 0.006 * (random.f32() - 0.5) - sample).collect();
    for trim in [0, -100] {
        let mut host = Host::stereo();
        host.set(&[("Mode", "Regenerate"), ("Trim", &trim.to_string())]);
        let output = &host.run(Stopped(0), &[&tone(noisy.len()), &noisy])[0];
        let sent = frames(output);
        assert!(sent.len() >= 38, "{} frames", sent.len());
        for frame in sent {
            let count = frame.timecode.frames_since(settings.start);
            let error = frame.start - (count as f64 * 1601.6 - 321.0 + f64::from(trim));
            assert!(error.abs() < 1.0, "{frame:?} is {error} samples out");
            assert_eq!(frame.user_bits(), settings.user_bits);
            assert!((frame.level_dbfs + 18.0).abs() < 1.0);
        }
    }
}

#[test]
fn regenerate_bridges_a_dropout_and_stops_when_the_freewheel_ends() {
    let mut input = stripe(Settings::default(), 0, 75 * FRAME);
    input[15 * FRAME..25 * FRAME].fill(0.0);
    input[40 * FRAME..].fill(0.0);
    let mut host = Host::mono();
    let output =
        &host.set(&[("Mode", "Regenerate"), ("Freewheel", "1 s")]).run(Absent, &[&input])[0];
    let start = Settings::default().start;
    let counts: Vec<_> =
        frames(output).iter().map(|frame| frame.timecode.frames_since(start)).collect();
    let (first, last) = (counts[0], counts[counts.len() - 1]);
    assert!(first <= 5 && (63..=65).contains(&last), "{counts:?}");
    assert_eq!(counts, Vec::from_iter(first..=last));
    assert!(is_silent(&output[67 * FRAME..]));
}

#[test]
fn samples_that_are_not_numbers_harm_nothing() {
    let mut input = stripe(Settings::default(), 0, 30 * FRAME);
    let bad = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MIN_POSITIVE / 4.0];
    input[..4 * FRAME].iter_mut().zip(bad.iter().cycle()).for_each(|(sample, bad)| *sample = *bad);
    for (mode, code) in [("Generate", 0), ("Read", 1), ("Regenerate", 0)] {
        let mut host = Host::stereo();
        host.set(&[("Mode", mode), ("Code outputs", "Left"), ("Pass input", "On")]);
        let outputs = host.run(Playing(0), &[&input, &input]);
        assert!(outputs.concat().iter().all(|sample| sample.is_finite()), "{mode}");
        assert!(frames(&outputs[code]).len() >= 18, "{mode}");
    }
}

#[test]
fn any_automation_gives_sane_audio_and_leaves_no_trace() {
    let mut host = Host::stereo();
    let defaults = host.save();
    let mut random = fastrand::Rng::with_seed(2);
    let input = stripe(Settings::default(), 0, 48_000);
    for _ in 0..120 {
        host.shake();
        let position = random.i64(-1 << 40..1 << 40) >> random.u8(..40);
        let transport = random.choice([Absent, Stopped(position), Playing(position)]).unwrap();
        let input = &input[..random.usize(1..8 * FRAME)];
        let outputs = host.run(transport, &[input, input]);
        assert!(outputs.concat().iter().all(|sample| sample.abs() < 1.2));
    }
    assert!(host.load(&defaults));
    assert_stripe(&host.render(Playing(0), 6 * FRAME), 3 * FRAME, Settings::default(), 0);
}
