//! `read` on a camera card.

use biphase::Rate;
use serde_json::json;

use crate::support::*;

/// Three clips with code, of which the first two share the second around midnight.
fn card() -> Scratch {
    let scratch = Scratch::new();
    scratch.write_wav("card/a.wav", &[&code("23:59:58:00", Rate::Fps25, 0, 124_800)]);
    scratch.write_wav("card/sub/b.wav", &[&code("23:59:59:15", Rate::Fps25, 0, 96_000)]);
    scratch.write_wav("card/z", &[&code("12:00:00:00", Rate::Fps24, 0, 48_000)]);
    scratch.write("card/a.xml", "<clip>nothing to hear</clip>");
    scratch.write("card/notes.txt", b"\xFF\xFEU\0T\0F\0-\x001\x006\0");
    scratch.write("card/._a.wav", "a resource fork");
    scratch.write("card/a.LRV", scratch.read("card/a.wav"));
    scratch
}

#[test]
fn it_ends_with_a_table_and_passes_over_sidecars() {
    let scratch = card();
    let ran = scratch.run("read card");
    assert_eq!(ran.stderr, "");
    let text = ran.text().replace('\\', "/");
    let table: Vec<Vec<&str>> = (text.lines().skip_while(|line| !line.starts_with("File ")))
        .map(|line| line.split_whitespace().take(6).collect())
        .collect();
    assert_eq!(
        table,
        [
            ["File", "Channel", "Rate", "Start", "End", "Drift"],
            ["card/a.wav", "1", "25", "23:59:58:00", "00:00:00:14", "+0.0"],
            ["card/sub/b.wav", "1", "25", "23:59:59:15", "00:00:01:14", "+0.0"],
            ["card/z", "1", "24", "12:00:00:00", "12:00:00:23", "+0.0"],
        ]
    );
    let shared = "23:59:59:15 to 00:00:00:14  1.00 s  card/a.wav and card/sub/b.wav";
    assert!(text.contains(shared), "{text}");
}

#[test]
fn records_come_file_after_file_under_one_header() {
    let frames = card().frames("card");
    let mut files: Vec<String> = frames.iter().map(|f| f["file"].replace('\\', "/")).collect();
    files.dedup();
    assert_eq!(files, ["card/a.wav", "card/sub/b.wav", "card/z"]);
    assert_eq!(frames.len(), 65 + 50 + 24);
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let scratch = card();
    scratch.write("card/broken.wav", "RIFF");
    let ran = scratch.run("read missing.wav card --format json");
    assert_eq!((ran.status, ran.stderr.lines().count()), (Some(2), 2), "{}", ran.stderr);
    let count = |key: &str| ran.json()[key].as_array().unwrap().len();
    assert_eq!([count("files"), count("errors"), count("overlaps")], [3, 2, 1]);
}

#[test]
fn metadata_is_held_against_the_code_and_stands_in_for_it() {
    let scratch = card();
    scratch.ffmpeg(
        "-f lavfi -i color=s=32x32:r=24:d=1 -i card/z -c:a pcm_s16le -timecode 12:00:00:05 card/c.mov",
    );
    // A recorder's file: a time in its metadata, and no code.
    scratch.ok("stripe card/sound.wav --start 12:00:00:12 --rate 24 --duration 1 --level -120");
    let ran = scratch.run("read card --format json");
    assert_eq!(ran.status, Some(0));
    assert!(ran.stderr.contains("disagree: 12:00:00:00, but 12:00:00:05"), "{}", ran.stderr);
    let last = ran.json()["overlaps"].as_array().unwrap().last().unwrap().clone();
    assert!(last["files"][0].as_str().unwrap().ends_with("sound.wav"));
    assert_eq!((&last["first"], &last["seconds"]), (&json!("12:00:00:12"), &json!(0.5)));
}
