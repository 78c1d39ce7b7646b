//! `read`: its formats, its summary, and its choice of channel.

use biphase::Rate;
use serde_json::{Value, json};

use crate::support::*;

const SECOND: usize = 48_000;

#[test]
fn each_form_of_record_is_as_scripts_expect() {
    let scratch = Scratch::new();
    scratch
        .ok("stripe a.wav --rate 29.97df --start 00:00:59;25 --duration 10f --user-bits 2026abcd");
    let csv = scratch.ok("read a.wav --format csv");
    assert!(
        csv.starts_with("file,channel,timecode,rate,start,end,speed,user_bits,flags,code,status\n")
    );
    let (rows, jsonl) = (records(&csv), scratch.ok("read a.wav --format jsonl"));
    assert_eq!((rows.len(), jsonl.lines().count()), (10, 10));
    let object: Value = serde_json::from_str(jsonl.lines().nth(5).unwrap()).unwrap();
    for (column, value) in [
        ("file", "a.wav"),
        ("timecode", "00:01:00;02"),
        ("rate", "29.97df"),
        ("user_bits", "2026ABCD"),
        ("code", "ltc"),
        ("status", "read"),
    ] {
        assert_eq!((&*rows[5][column], object[column].as_str()), (value, Some(value)));
    }
    for (column, value) in [("channel", 1.0), ("start", 8008.0), ("end", 9609.6), ("speed", 1.0)] {
        assert!((number(&rows[5], column) - value).abs() < 0.05, "{column}");
        assert_eq!(object[column].as_f64(), Some(number(&rows[5], column)));
    }
    assert_eq!((&*rows[5]["flags"], &object["flags"]), ("drop", &json!(["drop"])));

    let dump = scratch.ok("read a.wav --format ltcdump");
    assert_eq!(dump.lines().next(), Some("#User bits  Timecode   |    Pos. (samples)"));
    assert_eq!(dump.lines().nth(6), Some("2026abcd   00:01:00.02 |     8008     9609  "));
    let labels = scratch.ok("read a.wav --format audacity");
    assert_eq!(labels.lines().nth(5), Some("0.166833\t0.200200\t00:01:00:02"));
}

#[test]
fn reverse_code_has_a_negative_speed() {
    let scratch = Scratch::new();
    scratch.ok("stripe a.wav --speed -1 --duration 30f");
    let summary = scratch.summary("a.wav");
    assert!((summary["speed"].as_f64().unwrap() + 1.0).abs() < 1e-6);
    assert_eq!(summary["runs"][0]["motion"], "reverse");
    let dump = scratch.ok("read a.wav --format ltcdump");
    assert!(
        dump.contains("00:59:59:24 |     1920     3839 R\n") && !dump.contains("DISC"),
        "{dump}"
    );
}

#[test]
fn the_summary_has_the_offset_the_runs_and_the_gaps() {
    let scratch = Scratch::new();
    let mut first = code("10:00:00:00", Rate::Fps25, 480, 2 * SECOND);
    // Too little is left of the frames at either end for them to be repaired.
    first[19_000..30_000].fill(0.0);
    scratch.write_wav("a.wav", &[&[first, code("11:00:00:00", Rate::Fps25, 0, SECOND)].concat()]);
    let summary = scratch.summary("a.wav");
    assert_eq!(summary["start"]["time_reference"], 36_000 * 48_000 + 480);
    assert_eq!(summary["first_frame"]["timecode"], "10:00:00:01");
    assert_eq!((&summary["run_count"], &summary["runs"][0]["missing"]), (&json!(2), &json!(6)));
    assert_eq!(summary["gaps"][0]["after"], "10:00:00:09");
    let text = scratch.ok("read a.wav");
    for part in ["10:00:00:00 + 480 samples (0.25 frame)", "6 missing", "to 11:00:00:24", "25 fps"]
    {
        assert!(text.contains(part), "{part}: {text}");
    }
    assert_eq!(scratch.ok("read a.wav --format ltcdump").matches("#DISCONTINUITY").count(), 2);
}

#[test]
fn a_block_stripe_starts_at_its_frame_line() {
    let scratch = Scratch::new();
    scratch.ok("stripe a.wav --code block --rate 24 --duration 2");
    let summary = scratch.summary("a.wav");
    assert_eq!((&summary["code"], &summary["run_count"]), (&json!("block"), &json!(1)));
    assert_eq!(summary["start"]["time_reference"], 172_800_000);
    assert_eq!(scratch.run("read a.wav --code ltc").status, Some(1));
}

#[test]
fn the_real_track_beats_its_bleed_in_a_file_and_in_a_pipe() {
    let scratch = Scratch::new();
    // The code starts late, and one bleed has been turned up past it.
    let real = [vec![0.0; 2 * SECOND], code("10:00:00:00", Rate::Fps25, 0, 2 * SECOND)].concat();
    let hiss = noise(1, 0.1, real.len());
    let faint: Vec<f32> = real.iter().map(|sample| sample * 0.02).collect();
    let loud: Vec<f32> = real.iter().zip(&hiss).map(|(code, hiss)| code * 2.0 + hiss).collect();
    scratch.write_wav("a.wav", &[&faint, &loud, &real, &hiss]);
    let from_pipe = records(&scratch.pipe(&scratch.read("a.wav"), "read - --format csv").text());
    for frames in [scratch.frames("a.wav"), from_pipe] {
        assert_eq!((frames.len(), &*frames[0]["channel"]), (50, "3"));
        assert!((number(&frames[1], "start") - 97_920.0).abs() < 0.1);
    }
    let asked = scratch.frames("a.wav --channel 3,1");
    assert_eq!((asked.len(), &*asked[0]["channel"], &*asked[99]["channel"]), (100, "3", "1"));
    assert!(scratch.refused("read a.wav --channel 5").contains("4 channels"));
}

#[test]
fn raw_audio_with_more_channels_than_fit_one_pass() {
    let scratch = Scratch::new();
    let samples = code("10:00:00:00", Rate::Fps25, 0, SECOND / 2);
    let spread =
        |sample: &f32| (0..70).map(|c| if c == 68 { *sample } else { 0.0 }).collect::<Vec<_>>();
    let bytes: Vec<u8> = samples.iter().flat_map(spread).flat_map(f32::to_le_bytes).collect();
    let ran =
        scratch.pipe(&bytes, "read - --raw f32le --sample-rate 48k --channels 70 --format csv");
    let frames = records(&ran.text());
    assert_eq!((frames.len(), &*frames[0]["channel"]), (12, "69"));
}

#[test]
fn every_raw_encoding_and_a_piped_wav_of_unknown_length() {
    let scratch = Scratch::new();
    scratch.ok("stripe a.wav --duration 20f");
    for encoding in ["u8", "s16le", "s24le", "s32le", "f32le", "f64le", "wav", "w64", "flac"] {
        let raw = format!("--raw {encoding} --sample-rate 48000");
        let flags = if encoding.contains(['w', 'a']) { "" } else { &raw };
        let bytes = scratch.ffmpeg(&format!("-i a.wav -f {encoding} -"));
        let ran = scratch.pipe(&bytes, &format!("read - --format csv {flags}"));
        assert_eq!(ran.stderr, "", "{encoding}");
        assert_eq!(records(&ran.text()).len(), 20, "{encoding}");
    }
}

#[test]
fn a_pipe_gives_frames_before_it_ends() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::Stdio;

    let scratch = Scratch::new();
    let line = "read - --raw f32le --sample-rate 48000 --lookahead 0 --format jsonl";
    let mut command = scratch.command(BIPHASE, line);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdin, stdout) = child.stdin.take().zip(child.stdout.take()).unwrap();
    let samples = code("10:00:00:00", Rate::Fps25, 0, SECOND / 2);
    stdin.write_all(&samples.into_iter().flat_map(f32::to_le_bytes).collect::<Vec<_>>()).unwrap();
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(BufReader::new(stdout).lines().next()));
    let first = receiver.recv_timeout(std::time::Duration::from_secs(60));
    drop(stdin);
    child.wait().unwrap();
    assert!(first.unwrap().unwrap().unwrap().contains("10:00:00:0"));
}

#[test]
fn the_users_rate_overrides_the_one_that_was_found() {
    let scratch = Scratch::new();
    scratch.ok("stripe pairs.wav --rate 50 --start 10:00:00:40 --duration 1");
    let frames = scratch.frames("pairs.wav --rate 50");
    assert_eq!([&frames[0]["timecode"], &frames[1]["timecode"]], ["10:00:00:40", "10:00:00:42"]);
    scratch.ok("stripe a.wav --rate 30 --duration 2");
    let summary = scratch.summary("a.wav --rate 29.97");
    assert!((summary["drift_ppm"].as_f64().unwrap() - 1000.0).abs() < 1.0);
    assert!(scratch.refused("read a.wav --rate 25").contains("counts at 30"));
}

#[test]
fn with_no_code_it_says_what_it_saw() {
    let scratch = Scratch::new();
    let square: Vec<f32> = (0..SECOND).map(|n| if n / 240 % 2 == 0 { 0.1 } else { -0.1 }).collect();
    scratch.write_wav("a.wav", &[&[0.0; SECOND], &square]);
    let ran = scratch.run("read a.wav");
    assert_eq!(ran.status, Some(1));
    assert!(ran.stderr.contains("channel 1: silence; channel 2: -20 dBFS"), "{}", ran.stderr);
    assert_eq!(scratch.summary("a.wav")["channels_tried"][1]["rms_dbfs"], -20.0);
}

#[test]
#[cfg(unix)]
fn a_file_name_stays_text() {
    let scratch = Scratch::new();
    scratch.ok("stripe a.wav --duration 5f");
    let name = "=1,\"é\"\u{1b}[2J.wav";
    scratch.write(name, scratch.read("a.wav"));
    assert!(!scratch.ok(&format!("read {name} a.wav")).contains('\u{1b}'));
    assert_eq!(scratch.frames(name)[0]["file"], r#"'=1,"é"\u{1b}[2J.wav"#);
    assert_eq!(scratch.summary(name)["file"], name);
}

#[test]
fn completions_and_the_manual_cover_the_commands() {
    let scratch = Scratch::new();
    assert!(scratch.ok("completions bash").contains("--mute-ltc"));
    assert!(scratch.ok("man").contains(".TH biphase 1"));
    scratch.ok("man pages");
    assert!(scratch.list("pages").contains(&"biphase-stripe.1".into()));
}
