//! `sync` from Rust. Outside readers check its formats in `tests/timeline`.

use biphase::Rate;
use biphase_media::sync::{Options, Recording, Timeline, TimelineFormat};
use biphase_media::{Input, Media};

use crate::support::{Ran, Scratch, code, noise, testdata};

const FILES: [&str; 4] =
    ["day/cam/a & b.mp4", "day/rec/T1_Tr1.wav", "day/rec/T1_Tr2.wav", "day/rec/wild.wav"];

/// A camera, a take in two files whose code jumps, and a file with no time.
fn day() -> Scratch {
    let folder = Scratch::new();
    let jumping = ["09:41:07:00", "11:00:00:00"].map(|start| code(start, Rate::Fps25, 77, 48_000));
    folder.write(FILES[0], testdata("camera.mp4"));
    folder.write_wav(FILES[1], &[&noise(1, 0.1, 96_000)]);
    folder.write_wav(FILES[2], &[&jumping.concat()]);
    folder.write_wav(FILES[3], &[&noise(2, 0.1, 9000)]);
    folder
}

#[test]
fn a_timeline_made_from_bytes_equals_the_commands() {
    let (folder, options) = (day(), Options::default());
    let top = folder.path("").canonicalize().unwrap();
    let read = |name: &&str| {
        let name = &name.replace('/', std::path::MAIN_SEPARATOR_STR);
        let mut media = Media::new(name, Input::from_bytes(folder.read(name)), None).unwrap();
        Ok(Recording::read(&mut media, &top.join(name), &top.join("day"), &options.search).unwrap())
    };
    let timeline = Timeline::new(FILES.iter().rev().map(read), &options);
    assert_eq!((timeline.items().len(), timeline.unplaced.len()), (5, 1));
    for format in TimelineFormat::ALL {
        let (name, mut bytes) = (format!("out.{}", format.ending()), Vec::new());
        folder.ok(&format!("sync day -o {name}"));
        timeline.write(*format, "out", &mut bytes).unwrap();
        assert_eq!(str::from_utf8(&bytes), str::from_utf8(&folder.read(&name)));
    }
}

#[test]
#[ignore = "needs Apple's DTD of FCPXML 1.10, at the path in BIPHASE_FCPXML_DTD"]
fn fcpxml_passes_the_dtd_that_apple_recorded() {
    let dtd = std::env::var_os("BIPHASE_FCPXML_DTD").expect("BIPHASE_FCPXML_DTD is not set");
    let folder = day();
    folder.write_wav("day/rec/film.wav", &[&code("09:00:00:00", Rate::Fps23_976, 0, 24_000)]);
    for flags in ["", "--close-gaps --timeline-rate 29.97df"] {
        folder.ok(&format!("sync day -o day.fcpxml --force {flags}"));
        Ran::of(folder.command("xmllint", "--noout --dtdvalid").arg(&dtd).arg("day.fcpxml")).text();
    }
}

#[test]
fn an_output_that_is_named_twice_is_refused_before_any_is_written() {
    let scratch = Scratch::new();
    scratch.write("clean.wav", testdata("clean.wav"));
    assert!(scratch.refused("sync clean.wav -o day.otio -o day.otio").contains("named twice"));
    scratch.ok("sync clean.wav -o day.otio");
}
