//! Generate.

use biphase::generate::Settings;
use biphase::user_bits::DateZone;
use biphase::{Code, Rate, UserBits, UserFormat};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::host::{Host, Transport::*};
use crate::signal::*;

/// The longest wait for code after a jump: the gap, then the next frame line.
const RESUMED: usize = 192 + FRAME + REACH;

#[test]
fn the_default_is_25_fps_from_one_hour_on_all_outputs() {
    let input = tone(48_000);
    let outputs = Host::stereo().run(Playing(0), &[&input, &input]);
    assert_eq!(outputs[0], outputs[1]);
    assert_stripe(&outputs[0], REACH, starting("01:00:00:00", Rate::Fps25), 0);
    assert!((outputs[0][12] - LEVEL).abs() < 0.001);
}

#[test]
fn every_rate_is_exact_at_any_sample_rate_and_position() {
    let sample_rates = [44_100, 48_000, 96_000, 8_000, 192_000].into_iter().cycle();
    let positions = [-30_011, 7, 23 * 3600 * 48_000].into_iter().cycle();
    for ((&rate, sample_rate), position) in Rate::ALL.iter().zip(sample_rates).zip(positions) {
        let mut host = Host::new(sample_rate, 1).unwrap();
        host.set(&[("Rate", &rate.to_string()), ("Start hours", "0"), ("Start frames", "3")]);
        let mut settings = starting("00:00:00:03", rate);
        settings.sample_rate = sample_rate;
        let word = rate.word_rate().samples_per_frame(sample_rate) as usize;
        let output = host.render(Playing(position), 8 * word);
        assert_stripe(&output, word + REACH, settings, position);
    }
}

#[test]
fn a_sample_rate_past_the_limits_is_refused() {
    assert!(Host::new(768_000, 2).is_none());
}

#[test]
fn pre_roll_counts_up_to_the_start() {
    let output = Host::mono().render(Playing(-2 * FRAME as i64), 5 * FRAME);
    let labels: Vec<_> = frames(&output).iter().map(|frame| frame.timecode.to_string()).collect();
    assert_eq!(labels[..3], ["00:59:59:23", "00:59:59:24", "01:00:00:00"]);
}

#[test]
fn seeks_and_loops_resume_at_a_frame_line_without_a_step() {
    let mut host = Host::mono();
    let mut all = vec![0.0];
    for position in [0, 1_000_003, -50_000, 9600, 9600, 9600, 77] {
        let output = host.render(Playing(position), 10_007);
        assert_stripe(&output, RESUMED, Settings::default(), position);
        all.extend(output);
    }
    let stopped = host.render(Stopped(0), 1000);
    assert!(is_silent(&stopped[12..]));
    all.extend(stopped);
    assert!(largest_step(&all) < 1.01 * largest_step(&stripe(Settings::default(), 0, FRAME)));
}

#[test]
fn a_loop_may_turn_within_a_block() {
    let mut host = Host::mono();
    host.jump_within_block(3000, 480_000);
    let output = &host.block(Playing(0), &[&[0.0; 8000]])[0];
    assert_stripe(&output[..3000], REACH, Settings::default(), 0);
    assert_stripe(&output[3000..], RESUMED, Settings::default(), 480_000);
}

#[test]
fn a_host_that_rounds_its_position_gets_unbroken_code() {
    let mut host = Host::mono();
    let output: Vec<_> =
        (0..40).flat_map(|block| host.render(Playing(500 * block + block % 2), 500)).collect();
    assert_eq!(frames(&output).len(), 10);
}

#[test]
fn a_bounce_after_playback_has_its_first_frame() {
    let mut host = Host::mono();
    host.render(Playing(12_345), 5000);
    host.reset();
    assert_stripe(&host.render(Playing(0), 5000), REACH, Settings::default(), 0);
}

#[test]
fn a_new_start_takes_over_at_the_next_frame_line() {
    let mut host = Host::mono();
    let mut output = host.render(Playing(0), 2 * FRAME + 500);
    host.set(&[("Start hours", "2"), ("Start frames", "7"), ("User bits 8-7", "c4")]);
    output.extend(host.render(Playing(output.len() as i64), 3 * FRAME));
    assert_stripe(&output[..3 * FRAME], REACH, Settings::default(), 0);
    let mut second = starting("02:00:00:07", Rate::Fps25);
    second.user_bits = UserBits::new(0xC400_0000);
    assert_stripe(&output, 3 * FRAME, second, 0);
}

#[test]
fn trim_level_and_code_are_as_set() {
    let mut host = Host::mono();
    host.render(Playing(0), 1000);
    host.set(&[("Trim", "-37 samples"), ("Level", "−6,5 dB"), ("Code", "Type B")]);
    let mut settings = Settings::default();
    (settings.level_dbfs, settings.code) = (-6.5, Code::Block);
    assert_stripe(&host.render(Playing(1000), 6 * FRAME), 2 * FRAME, settings, 1037);
}

#[test]
fn an_output_without_code_passes_its_input() {
    let input = tone(3 * FRAME);
    for (choice, code) in [("Left", 0), ("Right", 1)] {
        let outputs =
            Host::stereo().set(&[("Code outputs", choice)]).run(Playing(0), &[&input, &input]);
        assert_stripe(&outputs[code], REACH, Settings::default(), 0);
        assert_eq!(outputs[1 - code], input);
    }
    let mono = Host::mono().set(&[("Code outputs", "Right")]).run(Playing(0), &[&input]);
    assert_stripe(&mono[0], REACH, Settings::default(), 0);
}

#[test]
fn a_held_frame_follows_on_from_play_and_moves_with_the_playhead() {
    let mut host = Host::mono();
    host.set(&[("When stopped", "Held frame")]);
    let mut output = host.render(Playing(0), 4 * FRAME + 100);
    output.extend(host.render(Stopped(output.len() as i64), 4 * FRAME));
    output.extend(host.render(Stopped(20 * FRAME as i64), 5 * FRAME));
    let numbers: Vec<_> = frames(&output).iter().map(|frame| frame.timecode.fields()[3]).collect();
    assert_eq!(numbers, [0, 1, 2, 3, 4, 4, 4, 4, 4, 20, 20, 20, 20]);
}

#[test]
fn with_no_position_only_free_run_gives_code() {
    let mut host = Host::mono();
    for transport in [Absent, BeatsOnly, Stopped(0)] {
        assert!(is_silent(&host.render(transport, 2 * FRAME)), "{transport:?}");
    }
    host.set(&[("Source", "Free-run")]);
    let transports = [Absent, Stopped(5), Playing(999_999)];
    let output = transports.map(|transport| host.render(transport, 5000)).concat();
    assert_stripe(&output, REACH, Settings::default(), 0);
}

#[test]
fn time_of_day_carries_the_system_clock_and_its_date() {
    let mut host = Host::mono();
    host.set(&[("Source", "Time of day"), ("User bits", "Today's date")]);
    let before = TimeZone::system().to_datetime(Timestamp::now());
    let frame = frames(&host.render(Absent, 6 * FRAME))[0];
    let after = TimeZone::system().to_datetime(Timestamp::now());
    assert!(frame.flags().clock_time && frame.flags().user_format == UserFormat::Date);
    let date = DateZone::from_user_bits(frame.user_bits()).unwrap().date;
    let [hours, minutes, seconds, frames] = frame.timecode.fields();
    let sent = format!("{date}T{hours:02}:{minutes:02}:{seconds:02}.{:03}", 40 * frames);
    let (sent, frame_time) = (sent.parse().unwrap(), SignedDuration::from_millis(41));
    assert!((before - frame_time..after + frame_time).contains(&sent), "{sent} at {before}");
}
