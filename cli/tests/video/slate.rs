//! `stripe --slate`, and the slate that `read` puts together.

use serde_json::{Value, json};

use crate::column;
use crate::support::Scratch;

const SLATE: &str = include_str!("../../../testdata/stored/slate-1.toml");

fn expected(from: &Value) -> Value {
    let at = "01:00:00:00";
    json!([{
        "from": from,
        "scene": "12A", "take": "3", "video_reel": "V001", "film_roll": "A034",
        "sound_roll": "SR7", "production": "PROD42", "date": "2026-09-26",
        "message": "Print this take; the last one had a hair in the gate.", "message_type": "05",
        "edge_sync": { "at": at, "number": "02 96 123456 7899+14", "format": "32" },
        "ink_sync": { "at": "01:00:01:00", "number": "A12B 004500+03", "format": "00" },
        "film_timecode_sync": { "at": at, "timecode": "11:12:13:14", "format": "00" },
        "audio_sync": { "at": at, "timecode": "21:22:23:24", "format": "00" },
    }])
}

fn dialects(scratch: &Scratch, slate: impl AsRef<[u8]>, flags: &str) -> Value {
    scratch.write("slate.toml", slate);
    scratch.ok(&format!("stripe slate.wav --slate slate.toml --force {flags}"));
    scratch.summary("slate.wav")["dialects"].take()
}

#[test]
fn read_shows_all_that_stripe_sent() {
    let scratch = Scratch::new();
    for code in ["block", "ltc"] {
        let read = dialects(&scratch, SLATE, &format!("--rate 29.97 --duration 4s --code {code}"));
        assert_eq!(read["slates"], expected(&json!("01:00:00:13")));
        assert_eq!(read["events"], json!([{ "at": "01:00:02:00", "kind": "splice", "code": 3 }]));
        let run = &read["edge_runs"][0];
        let facts = ["at", "number", "gauge", "pulldown", "roll", "footage"]
            .map(|key| run[key].as_str().unwrap());
        assert_eq!(
            facts,
            ["01:00:00:00", "02 96 123456 7899+14", "35 mm", "2:3 A", "A1B2", "99+08"]
        );
    }
    assert!(
        column(&scratch.frames("slate.wav"), "flags").iter().all(|flags| *flags == "page-line")
    );
    scratch.ok("convert slate.wav --to atc -o slate.pcap");
    for summary in [scratch.ok("read slate.wav"), scratch.ok("inspect slate.pcap")] {
        for text in [
            "12A",
            "hair in the gate",
            "02 96 123456 7899+14 at 01:00:00:00",
            "splice at 01:00:02:00",
        ] {
            assert!(summary.contains(text), "{summary}");
        }
    }
}

#[test]
fn the_slate_comes_through_dropouts_and_reverse_play() {
    let scratch = Scratch::new();
    dialects(&scratch, SLATE, "--rate 30 --duration 20s");
    let mut samples: Vec<f32> =
        scratch.read_wav("slate.wav")[0].iter().map(|&s| s as f32 / 32_768.0).collect();
    // No round of 61 frames is left whole.
    samples
        .chunks_mut(23 * 1600)
        .for_each(|stretch| stretch.iter_mut().take(4 * 1600).for_each(|s| *s = 0.0));
    for _ in 0..2 {
        scratch.write_wav("worn.wav", &[&samples]);
        let read = scratch.summary("worn.wav")["dialects"].take();
        assert_eq!(read["slates"], expected(&read["slates"][0]["from"]));
        assert_eq!(read["edge_runs"].as_array().unwrap().len(), 1);
        samples.reverse();
    }
}

#[test]
fn a_slate_as_people_save_and_type_it_gives_the_same_stripe() {
    let scratch = Scratch::new();
    let words = |slate: &[u8]| {
        scratch.write("slate.toml", slate);
        scratch.ok("convert --to atc --rate 30 --duration 3s --slate slate.toml")
    };
    let clean = words(SLATE.as_bytes());
    let typed = (SLATE.replace("video_reel", "Video-Reel").replace("take = 3", "TAKE = ' 3 '"))
        .replace("2026-09-26", "\"26 Sep 2026\"")
        .replace("gauge = 35", "gauge = \"35 mm\"")
        .replace("2:3", "3:2")
        .replace("[[event]]", "[event]");
    for saved in [
        typed.into_bytes(),
        format!("```toml\n{}```", SLATE.replace("\"12A\"", "“12A”").replace(' ', "\u{A0}"))
            .into_bytes(),
        format!("\u{FEFF}{}", SLATE.replace('\n', "\r\n")).into_bytes(),
        format!("\u{FEFF}{SLATE}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        [b"# Sc\xE8ne\r", SLATE.replace('\n', "\r").as_bytes()].concat(),
    ] {
        assert!(words(&saved) == clean);
    }
    assert_eq!(dialects(&scratch, "scene = 12.10", "--duration 5f")["slates"][0]["scene"], "12.10");
}

#[test]
fn a_wrong_slate_names_its_line_and_the_fix() {
    let scratch = Scratch::new();
    for (slate, reason) in [
        ("\nscene = 12A", "line 2"),
        ("scene = 'Séance'", "line 1: scene: RP 179 carries plain ASCII only"),
        ("take = '1234'", "room for 3 characters"),
        ("scene = 'a'\nScene = 'b'", "line 2: scene is given twice"),
        ("sceen = 'a'", "sceen is not a key here; the keys are scene, take"),
        ("date = '03/04/2026'", "YYYY-MM-DD"),
        ("[edge]\ngauge = 16", "needs number"),
        ("[edge]\nnumber = '02961234567890'\nscene = '1'", "line 3: scene is not a key here"),
        ("[edge]\nnumber = '02961234567890'\npulldown = '2:3'", "needs 29.97 or 30 fps, not 25"),
        ("[[event]]\nat = '01:00:00:00'\nkind = 'stop'", "add an [edge] table"),
        ("scene = 'a'\nauxiliary = '10:00:00:00'", "stands alone"),
        ("# Nothing", "the slate is empty"),
    ] {
        scratch.write("slate.toml", slate);
        let message = scratch.refused("stripe out.wav --slate slate.toml");
        assert!(message.contains("slate.toml: ") && message.contains(reason), "{message}");
    }
    assert!(
        scratch.refused("stripe out.wav --slate slate.toml --user-bits 1").contains("--user-bits")
    );
}

#[test]
fn the_other_dialects_are_sent_and_shown() {
    let scratch = Scratch::new();
    let first_bits = || scratch.frames("slate.wav")[0]["user_bits"].clone();
    let read = dialects(&scratch, "auxiliary = '12:34:56;28'", "--rate 29.97df --duration 5f");
    assert_eq!(read["auxiliary"], json!({ "at": "01:00:00;00", "timecode": "12:34:56;28" }));
    assert_eq!(
        column(&scratch.frames("slate.wav"), "user_bits")[..3],
        ["12345668", "12345669", "12345740"]
    );

    let read = dialects(&scratch, "[[control]]\nline = 3\ndata = '3412'", "--duration 5f");
    assert_eq!(
        (&read["controls"], &*first_bits()),
        (&json!([{ "line": "3", "data": "3412" }]), "F33412C7")
    );

    let frame = "[[index_frame]]\nindex = 5\ndata = 'ABCDEF'\nchecksum = 9";
    let read = dialects(&scratch, frame, "--duration 5f --code block");
    let expected = json!([{ "index": 5, "data": "ABCDEF", "checksum": "9" }]);
    assert_eq!((&read["index_frames"], &*first_bits()), (&expected, "9ABCDEF5"));
}
