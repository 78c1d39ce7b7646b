//! The state that a host saves for the plugin. Once repaired, it must need no more repair.

#![no_main]

use biphase_plugin::parse_state;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(repaired) = parse_state(bytes) {
        assert_eq!(parse_state(repaired.as_bytes()), Some(repaired));
    }
});
