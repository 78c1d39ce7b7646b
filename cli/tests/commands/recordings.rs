//! Other people's files. These tests run only where the recordings lie beside the checkout.

use crate::support::*;

fn read(path: &std::path::Path) -> Ran {
    Ran::of(Scratch::new().command(BIPHASE, "read --format json").arg(path))
}

#[test]
fn recorders_times_print_right() {
    let Some(folder) = shared_recordings() else { return };
    for (name, label, offset) in [
        ("sound-devices-702t.wav", "12:40:14:00", 4.0),
        ("nuendo-5.1.wav", "01:00:00:00", 0.0),
        ("metacorder.wav", "13:37:30:07", 1516.0),
    ] {
        let stored = &read(&folder.join("bwf").join(name)).json()["files"][0]["metadata"];
        assert_eq!(
            (&stored["timecode"], &stored["offset_samples"]),
            (&label.into(), &offset.into())
        );
    }
}

#[test]
fn every_odd_header_opens() {
    let Some(folder) = shared_recordings() else { return };
    let ran = read(&folder.join("odd-wav"));
    assert_eq!(ran.status, Some(1), "{}", ran.stderr);
    let count = std::fs::read_dir(folder.join("odd-wav")).unwrap().count();
    assert_eq!(ran.json()["files"].as_array().unwrap().len(), count);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
}
