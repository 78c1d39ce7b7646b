//! Parameters and the saved state, on which users' sessions rely.

use biphase::generate::Settings;
use serde_json::{Value, json};

use crate::host::{Host, Transport::*};
use crate::signal::*;

/// A state in format 1 with no value at its default. It must load in every later version.
const STORED: &str = include_str!("../../../testdata/stored/plugin-state-1.json");

/// Each parameter's name, its value in the stored state, and the number that automation uses.
const PARAMETERS: [(&str, &str, u32); 23] = [
    ("Mode", "Regenerate", 0x003339A3),
    ("Rate", "29.97df", 0x00354CE0),
    ("Start hours", "9", 0x4F424DE4),
    ("Start minutes", "58", 0x05C74274),
    ("Start seconds", "30", 0x3BBB7014),
    ("Start frames", "12", 0x15BED871),
    ("Trim", "-64 samples", 0x00367422),
    ("Level", "-10.5 dBFS", 0x06219B84),
    ("Source", "Free-run", 0x4A90681B),
    ("When stopped", "Held frame", 0x0FAF91CD),
    ("Code", "Type B", 0x002EADED),
    ("Code outputs", "Left", 0x3E120792),
    ("User bits", "Today's date", 0x1174CC6C),
    ("User bits 8-7", "12", 0x0ADBF924),
    ("User bits 6-5", "34", 0x0ADBF8E4),
    ("User bits 4-3", "BE", 0x0ADBF8A4),
    ("User bits 2-1", "EF", 0x0ADBF864),
    ("Input", "Right", 0x05FB57CA),
    ("Pass input", "On", 0x4E68BF0E),
    ("Freewheel", "7.5 s", 0x6776C86F),
    // These came later, and load as their defaults.
    ("Threshold", "Auto", 0x23E1E46B),
    ("MIDI time code", "Off", 0x0001A79C),
    ("Bypass", "Off", 0x2E186CE8),
];

/// nice-plug puts the length before the JSON in a CLAP host.
fn framed(json: &str) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}

fn json(saved: &[u8]) -> Value {
    serde_json::from_slice(&saved[8..]).unwrap()
}

#[test]
fn the_stored_state_loads_under_the_same_ids() {
    let mut host = Host::stereo();
    host.set(&[("Threshold", "-40"), ("MIDI time code", "On"), ("Bypass", "On")]).render(Absent, 1);
    assert!(host.load(&framed(STORED)));
    let listed = host.parameters();
    let listed: Vec<_> = listed.iter().map(|one| (&*one.name, &*one.text, one.id.get())).collect();
    assert_eq!(listed, PARAMETERS);
    let (saved, stored) = (json(&host.save()), json(&framed(STORED)));
    assert_eq!(saved["fields"], stored["fields"]);
    for (id, value) in stored["params"].as_object().unwrap() {
        assert_eq!(&saved["params"][id], value, "{id}");
    }
}

#[test]
fn a_restored_plugin_sounds_the_same() {
    let mut first = Host::stereo();
    first.set(&PARAMETERS.map(|(name, text, _)| (name, text)));
    first.set(&[("Mode", "Generate"), ("User bits", "Hex")]);
    let before = first.render(Playing(0), 4 * FRAME);
    let mut second = Host::stereo();
    assert!(second.load(&first.save()));
    assert_eq!(second.parameters(), first.parameters());
    assert!(!is_silent(&before) && second.render(Playing(0), 4 * FRAME) == before);
}

#[test]
fn each_bad_or_missing_value_falls_back_to_its_default() {
    let defaults = json(&Host::stereo().save());
    let ids = defaults["params"].as_object().unwrap().keys();
    for bad in [
        json!({"i32": i32::MIN}),
        json!({"i32": 99_999}),
        json!({"f32": 1e30}),
        json!({"string": "?"}),
    ] {
        let params = Value::from_iter(ids.clone().map(|id| (id, bad.clone())));
        for params in [params, json!({"unknown": bad})] {
            let damaged = json!({"params": params, "fields": {"format": "x", "zoom": "0"}});
            let mut host = Host::stereo();
            assert!(host.load(&framed(STORED)) && host.load(&framed(&damaged.to_string())));
            assert_eq!(json(&host.save()), defaults, "{damaged}");
        }
    }
}

#[test]
fn an_unreadable_state_is_refused_and_the_defaults_stand() {
    let mut host = Host::mono();
    let cut_short = &framed(STORED)[..200];
    for saved in [&[][..], &[0xFF; 64], cut_short, &framed("[1, 2]"), &framed("")] {
        assert!(!host.load(saved));
    }
    assert_stripe(&host.render(Playing(0), 2 * FRAME), REACH, Settings::default(), 0);
}
