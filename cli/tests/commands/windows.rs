//! What Windows does in its own way: wildcards, names, drives and open files.

use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;
use std::thread;
use std::time::Duration;

use crate::support::*;

fn takes() -> Scratch {
    let scratch = Scratch::new();
    scratch.ok("stripe a.wav --start 10:00:00:00 --duration 1 --user-text *.*");
    scratch.write("Día 1/b [1].WAV", scratch.read("a.wav"));
    scratch.write("Día 1/日本.wav", scratch.read("a.wav"));
    scratch
}

fn run(scratch: &Scratch, line: &str, last: impl AsRef<std::ffi::OsStr>) -> Ran {
    Ran::of(scratch.command(BIPHASE, line).arg(last))
}

/// Opens a file as players do, which lets others read it and no more.
fn hold(scratch: &Scratch, name: &str) -> File {
    const FILE_SHARE_READ: u32 = 1;
    File::options().read(true).share_mode(FILE_SHARE_READ).open(scratch.path(name)).unwrap()
}

#[test]
fn wildcards_are_expanded_in_inputs_and_nowhere_else() {
    let scratch = takes();
    let found = run(&scratch, "read --format json", r"Día 1\*.wav").json();
    let files: Vec<_> = found["files"].as_array().unwrap().iter().map(|f| &f["file"]).collect();
    assert_eq!(files, [r"Día 1\b [1].WAV", r"Día 1\日本.wav"]);
    assert!(scratch.ok("read ?.wav").contains("*.*"));
    scratch.ok(r"stamp D*\*.wav -o out");
    assert_eq!(scratch.list("out"), ["b [1].WAV", "日本.wav"]);
    assert!(scratch.ok("sync D* *.wav").contains("日本.wav"));
    assert!(scratch.ok("analyze *.wav").contains("a.wav"));
    assert!(scratch.refused(r"analyze D*\*").contains("2 files match"));
    assert!(scratch.refused("read *.mov").contains("*.mov: no file matches"));
    assert!(run(&scratch, "read", "Día 1\"").refusal().contains("last \\"));
}

#[test]
fn a_timeline_has_drive_letters_and_no_prefix_of_long_paths() {
    let scratch = takes();
    let verbatim = scratch.path("Día 1").canonicalize().unwrap();
    let plain = verbatim.to_str().unwrap().strip_prefix(r"\\?\").unwrap();
    for folder in [r"Día 1\..\Día 1".as_ref(), plain.as_ref(), verbatim.as_path()] {
        run(&scratch, "sync -o day.otio --force", folder).text();
        let timeline = String::from_utf8(scratch.read("day.otio")).unwrap();
        assert!(timeline.contains(&format!("\"file:///{}/", &plain[..2])), "{timeline}");
        assert!(timeline.contains("/D%C3%ADa%201/b%20%5B1%5D.WAV\""), "{timeline}");
        assert!(["%3F", "%5C", "/../"].iter().all(|part| !timeline.contains(part)), "{timeline}");
    }
    let found = run(&scratch, "read --format json", verbatim.join("*.wav")).json();
    assert_eq!(found["files"].as_array().unwrap().len(), 2);
}

#[test]
fn a_file_that_is_open_elsewhere_is_waited_for_and_else_left_whole() {
    let scratch = takes();
    let (old, held) = (scratch.read("a.wav"), hold(&scratch, "a.wav"));
    let line = "stripe a.wav --duration 2 --force";
    assert!(scratch.refused(line).contains("a.wav: it is open in another program"));
    assert!(scratch.read("a.wav") == old && scratch.list("") == ["Día 1", "a.wav"]);

    let mut child = scratch.command(BIPHASE, line).spawn().unwrap();
    while scratch.list("").len() == 2 && child.try_wait().unwrap().is_none() {
        thread::sleep(Duration::from_millis(5));
    }
    thread::sleep(Duration::from_millis(500));
    drop(held);
    assert!(child.wait().unwrap().success());
    assert_eq!(scratch.frames("a.wav").len(), 50);
}

#[test]
fn an_input_is_known_in_any_case_and_form() {
    let scratch = takes();
    for output in ["A.WAV".into(), "a.wav.".into(), scratch.path("a.wav").canonicalize().unwrap()] {
        assert!(run(&scratch, "read a.wav --force -o", output).refusal().contains("the input"));
    }
}

#[test]
fn outputs_may_be_long_paths_or_nul_and_an_impossible_name_is_refused() {
    let scratch = takes();
    let deep = format!(r"{}\", "x".repeat(99)).repeat(3);
    scratch.ok(&format!("stamp a.wav -o {deep}"));
    assert_eq!(scratch.frames(&format!("{deep}a.wav")).len(), 25);
    scratch.ok("stripe NUL --duration 1");
    for name in ["10:00.wav", "what?.wav"] {
        assert!(scratch.refused(&format!("stripe {name}")).contains("cannot hold"));
    }
    assert_eq!(scratch.list("").len(), 3);
}
