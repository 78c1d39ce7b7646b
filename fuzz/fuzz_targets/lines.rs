//! Video lines as 16-bit words: VITC in luma of any width, and lines of the 525/625 stream.

#![no_main]

use biphase::carrier::System;
use biphase::carrier::rp125::{Deframer, Line};
use biphase::carrier::vitc::Vitc;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let words: Vec<u16> = bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect();
    if let Ok(vitc) = Vitc::read(&words) {
        assert_eq!(Vitc::read(&vitc.draw()), Ok(vitc));
    }
    let look = |line: Line| {
        let _ = (line.number(), line.check(), line.packets(), Vitc::read(&line.luma()));
    };
    let mut deframer = Deframer::new(Deframer::detect(&words).unwrap_or(System::Lines625));
    words.chunks(1000).for_each(|piece| deframer.write(piece, look));
    deframer.finish(look);
});
