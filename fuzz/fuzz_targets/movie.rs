//! The header of a MOV or MP4 file, and the plain samples that it points to.

#![no_main]

use std::io::{self, Read};

use biphase_cli::media::Input;
use biphase_cli::media::movie::Movie;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = || Input::from_bytes(bytes.to_vec());
    let Ok(movie) = Movie::read(&mut input()) else { return };
    for layout in movie.sound.into_iter().flatten().filter_map(|sound| sound.layout) {
        if let Ok(samples) = layout.samples(input()) {
            let _ = io::copy(&mut samples.take(1 << 20), &mut io::sink());
        }
    }
});
