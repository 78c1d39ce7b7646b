//! `stripe`, checked by hound, ffmpeg and libltc.

use std::io::Read;
use std::process::Stdio;

use crate::support::*;

#[cfg(target_os = "linux")]
#[path = "../../../tests/support/libltc.rs"]
mod libltc;

#[test]
#[cfg(target_os = "linux")]
fn libltc_reads_each_depth() {
    let scratch = Scratch::new();
    for (bits, codec) in [("16", "pcm_s16le"), ("24", "pcm_s24le"), ("float", "pcm_f32le")] {
        let flags = "--start 01:23:45:12 --user-bits 87654321 --duration 10f --force";
        scratch.ok(&format!("stripe a.wav --bits {bits} {flags}"));
        let described = scratch.ffprobe("a.wav", "stream=codec_name,duration_ts");
        assert_eq!(described, [codec, "19200"]);
        let bytes = scratch.ffmpeg("-i a.wav -f f32le -");
        let samples: Vec<f32> =
            bytes.as_chunks().0.iter().map(|b| f32::from_le_bytes(*b)).collect();
        let frames = libltc::decode(&samples, 1920.0);
        // It omits a last frame that has no closing edge.
        assert_eq!(frames.len(), 9);
        assert_eq!(
            frames[1].bits.to_le_bytes()[..8],
            [0x13, 0x21, 0x35, 0x44, 0x53, 0x62, 0x71, 0x80]
        );
    }
}

#[test]
fn the_metadata_spots_the_file_at_its_time() {
    let scratch = Scratch::new();
    for (rate, reference, ratio, flag) in [
        ("25", "172800000", "25/1", "NDF"),
        ("23.976", "172972800", "24000/1001", "NDF"),
        ("29.97df", "172799828", "30000/1001", "DF"),
    ] {
        scratch.ok(&format!("stripe a.wav --rate {rate} --duration 1f --force"));
        assert_eq!(scratch.ffprobe("a.wav", "format_tags=time_reference"), [reference]);
        let file = scratch.read("a.wav");
        let xml = roxmltree::Document::parse(str::from_utf8(body(&file, "iXML")).unwrap()).unwrap();
        let text = |name| xml.descendants().find(|node| node.has_tag_name(name)).unwrap().text();
        assert_eq!((text("TIMECODE_RATE"), text("TIMECODE_FLAG")), (Some(ratio), Some(flag)));
    }
}

#[test]
fn standard_output_gets_the_same_bytes_as_a_file() {
    let scratch = Scratch::new();
    scratch.ok("stripe a.wav --duration 1f --rate 29.97 --bits 24 --sample-rate 32k");
    let piped = scratch.run("stripe - --duration 1f --rate 29.97 --bits 24 --sample-rate 32k");
    assert_eq!(piped.stdout, scratch.read("a.wav"));
    assert_eq!(body(&piped.stdout, "data").len(), 3 * 1068);
}

#[test]
fn past_four_gibibytes_it_is_rf64_and_a_closed_pipe_is_quiet() {
    let scratch = Scratch::new();
    let mut command = scratch.command(BIPHASE, "stripe - --duration 13h");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut head = vec![0; 200_000];
    child.stdout.take().unwrap().read_exact(&mut head).unwrap();
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert_eq!((ran.status, &*ran.stderr), (Some(0), ""));
    assert_eq!((&head[..4], &head[12..16]), (&b"RF64"[..], &b"ds64"[..]));
    let samples: u64 = 13 * 3600 * 48_000;
    assert_eq!(head[28..44], [2 * samples, samples].map(u64::to_le_bytes).concat());
    scratch.write("head.wav", head);
    assert_eq!(scratch.ffprobe("head.wav", "format_tags=time_reference"), ["172800000"]);
    assert_eq!(scratch.frames("head.wav")[50]["timecode"], "01:00:02:00");
}

#[test]
fn now_is_the_local_time_of_day() {
    let scratch = Scratch::new();
    let seconds = || jiff::Timestamp::now().as_second() + 9 * 3600;
    let before = seconds();
    Ran::of(scratch.command(BIPHASE, "stripe a.wav --start now --duration 1").env("TZ", "JST-9"))
        .text();
    let allowed = seconds() - before;
    let start = scratch.summary("a.wav")["start"]["time_reference"].as_i64().unwrap() / 48_000;
    assert!((start - before).rem_euclid(86_400) <= allowed);
}

#[test]
fn a_date_turns_over_at_midnight() {
    let scratch = Scratch::new();
    scratch.ok("stripe a.wav --start 23:59:59:20 --duration 10f --user-date 2026-12-31 --zone -7");
    let frames = scratch.frames("a.wav");
    assert_eq!([&frames[4]["user_bits"], &frames[5]["user_bits"]], ["07261231", "07270101"]);
    assert_eq!(frames[0]["flags"], "date");
    assert!(scratch.ok("read a.wav").contains("07261231 (2026-12-31 UTC-07:00)"));
}

#[test]
fn a_slate_is_sent_and_shown() {
    let scratch = Scratch::new();
    scratch.write("slate.toml", "scene = \"12A\"\ntake = \"3\"\n");
    scratch.ok("stripe a.wav --slate slate.toml --duration 2");
    assert!(scratch.ok("read a.wav").contains("12A"));
    assert!(scratch.summary("a.wav")["dialects"]["slates"].to_string().contains("12A"));
}

#[test]
fn packets_become_the_stripe_that_they_came_from() {
    let scratch = Scratch::new();
    scratch.ok("stripe a.wav --start 10:00:00:00 --duration 30f --user-text REEL");
    scratch.ok("convert a.wav --to atc --format words -o a.txt");
    scratch.ok("stripe b.wav --from a.txt");
    // The edges at the two ends differ, since no word lies beyond the packets.
    let [a, b] = ["a.wav", "b.wav"].map(|name| scratch.read_wav(name).remove(0));
    assert!(a.len() == b.len() && a[20..57_580] == b[20..57_580]);
    assert!(scratch.ok("read b.wav").contains("5245454C (REEL)"));
}

#[test]
fn onto_adds_or_replaces_one_channel_and_keeps_all_else() {
    let scratch = Scratch::new();
    scratch.write_wav("in.wav", &[&noise(1, 1.0, 50_001), &noise(2, 1.0, 50_001)]);
    let plain = scratch.read("in.wav");
    let [format, data] =
        [b"fmt ", b"data"].map(|id| chunk(id, body(&plain, str::from_utf8(id).unwrap())));
    scratch.write("in.wav", riff(&[format, data, chunk(b"note", b"odd")]));
    let original = scratch.read_wav("in.wav");

    scratch.ok("stripe added.wav --onto in.wav --start 10:00:00:00");
    assert_eq!(scratch.read_wav("added.wav")[..2], original);
    assert_eq!(body(&scratch.read("added.wav"), "note"), b"odd");
    let summary = scratch.summary("added.wav");
    assert_eq!((&summary["channel"], &summary["metadata"]["agrees"]), (&3.into(), &true.into()));

    scratch.ok("stripe replaced.wav --onto in.wav --channel 1 --start 10:00:00:00");
    let replaced = scratch.read_wav("replaced.wav");
    assert_eq!(replaced, [scratch.read_wav("added.wav").remove(2), original[1].clone()]);

    assert!(scratch.refused("stripe x.wav --onto in.wav --channel 4").contains("2 channels"));
    assert!(scratch.refused("stripe ./in.wav --onto in.wav --force").contains("is the input"));
}

#[test]
fn nothing_is_replaced_without_force() {
    let scratch = Scratch::new();
    scratch.write("a.wav", "precious");
    assert!(scratch.refused("stripe a.wav").contains("--force"));
    assert_eq!(
        (scratch.read("a.wav"), scratch.list("")),
        (b"precious".into(), vec!["a.wav".into()])
    );
}

#[test]
fn a_wrong_flag_gets_one_line_that_names_the_fix() {
    let scratch = Scratch::new();
    for (flags, hint) in [
        ("a.wav --rate 29.97df --start 00:01:00;00", "00:01:00;02"),
        ("a.wav --rate 26", "29.97df"),
        ("a.wav --level 6", "-6"),
        ("a.wav --duration 0", "more than zero"),
        ("a.wav --duration 1:30", "1m30s"),
        ("a.wav --duration 1'30", "1m30s"),
        ("a.wav --duration 00:01:30.5", "HH:MM:SS:FF"),
        ("a.wav --user-date 2026-09-26 --code block", "--standard tv"),
        ("a.wav --user-date 2026-09-26 --standard film", "--slate"),
        ("a.wav --user-date 2070-01-01", "1970 to 2069"),
        ("a.wav --duration 00:00:01.20", "part of a second"),
        ("a.wav --speed +4%", "1.04 or 0.04"),
        ("a.wav --duration 1 --channel 2", "--onto"),
        ("a.wav --rate 50i", "25 for 50i"),
        ("a.wav --user-bits 1:2:3:4", "all eight"),
        ("a.wav --code block --rate 30 --sample-rate 8000", "--sample-rate"),
        ("a.wav --code block --block-length 0.1", "block length must be from 0.12"),
        ("a.wav --durations 5", "--duration"),
        ("a.wav --channel 1", "--onto"),
        ("a.flac", ".wav"),
        ("nowhere/a.wav", "folder"),
    ] {
        let line = scratch.refused(&format!("stripe {flags}"));
        assert!(line.contains(hint), "{flags}: {line}");
    }
    assert!(scratch.list("").is_empty());
}

#[test]
fn a_flag_that_cannot_have_its_effect_gets_a_warning() {
    let scratch = Scratch::new();
    for (flags, hint) in [
        ("--start 01:00:00;00 --rate 29.97", "--rate 29.97df"),
        ("--clock-time --code block", "--standard tv"),
        ("--color-frame --rate 24", "no such flag at 24"),
        ("--block-length 0.5", "--code block"),
        ("--level -100", "pure silence"),
        ("--level -87", "round the level to -90.3"),
        ("--rise-time 10", "at least 27 µs"),
        ("--speed 12", "lower --speed"),
    ] {
        let ran = scratch.run(&format!("stripe a.wav --duration 2f --force {flags}"));
        assert!(ran.status == Some(0) && ran.stderr.contains(hint), "{flags}: {}", ran.stderr);
    }
    for flags in [
        "--start 01:00:00;00 --rate 29.97df",
        "--level -100 --bits 24",
        "--code block",
        "--speed -8",
    ] {
        assert_eq!(scratch.run(&format!("stripe a.wav --duration 2f --force {flags}")).stderr, "");
    }
}

#[test]
fn a_folders_name_is_not_given_to_a_file() {
    let scratch = Scratch::new();
    assert!(scratch.refused("stripe new/ --duration 1").contains("no file name"));
    assert!(scratch.list("").is_empty());
}

#[test]
#[cfg(unix)]
fn a_failed_write_or_a_signal_leaves_nothing() {
    let scratch = Scratch::new();
    let mut limited = scratch.command("sh", "-c");
    limited.args(["ulimit -f 100; exec \"$0\" stripe a.wav", BIPHASE]);
    assert!(Ran::of(&mut limited).refusal().contains("a.wav"));
    assert!(scratch.list("").is_empty());

    let mut child = scratch.command(BIPHASE, "stripe a.wav --duration 10h").spawn().unwrap();
    while scratch.list("").is_empty() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    Ran::of(scratch.command("sh", "-c").arg(format!("kill -TERM {}", child.id()))).text();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(scratch.list("").is_empty());
}
