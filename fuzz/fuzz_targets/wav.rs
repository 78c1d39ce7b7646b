//! RIFF, RF64 and Wave64 with their metadata: read as a pipe and as a file, then stamped.

#![no_main]

use std::io::Cursor;

use biphase::{Rate, Timecode};
use biphase_cli::media::{Input, Media};
use biphase_cli::output::Output;
use biphase_cli::wav::{Chunks, Header, Stamp, Writer};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Header::read(&mut Input::from_pipe(Cursor::new(bytes.to_vec())));
    // Compressed audio would go to ffmpeg.
    if Header::read(&mut Input::from_bytes(bytes.to_vec())).is_ok_and(|wav| wav.format.is_some()) {
        stamp_a_copy(bytes);
    }
});

fn stamp_a_copy(bytes: &[u8]) -> Option<()> {
    let folder = tempfile::tempdir().unwrap();
    let [original, copy] = ["original.wav", "copy.wav"].map(|name| folder.path().join(name));
    std::fs::write(&original, bytes).unwrap();
    let mut media = Media::open(&original, None).ok()?;
    let stored = media.contents.stored_time.and_then(|time| time.moment(Some(Rate::Fps25)));
    stored.map(|moment| moment.to_samples());

    let mut audio = media.whole_audio().ok()?;
    let stamp = Stamp::at(Timecode::from_count(1, Rate::Fps24), audio.format().sample_rate);
    let chunks = Chunks::kept_from(&media, audio.format()).ok()?.stamped(stamp);
    let mut samples = Vec::new();
    while let Some(block) = audio.next_block().ok()? {
        block.channel(0, &mut samples);
    }
    media.take_warnings();
    Writer::new(Output::create(&copy, false).ok()?, chunks, Some(0)).ok()?.finish().ok()?;

    let stored = Media::open(&copy, None).unwrap().contents.stored_time.unwrap();
    assert_eq!(stored.samples, stamp.time_reference);
    Some(())
}
