//! libltc passes on whatever 80 bits it meets, so it shows up any false frame.

use biphase::{Rate, Timecode, Word};

use crate::host::{Host, Transport::*};
use crate::libltc;
use crate::signal::FRAME;

#[test]
fn no_start_stop_or_jump_makes_a_false_frame() {
    const USER_BITS: [(&str, &str); 4] = [
        ("User bits 8-7", "FF"),
        ("User bits 6-5", "F7"),
        ("User bits 4-3", "0F"),
        ("User bits 2-1", "FD"),
    ];
    let mut host = Host::mono();
    host.set(&USER_BITS);
    let mut random = fastrand::Rng::with_seed(3);
    let mut output = Vec::new();
    // Where in the output each stretch of play begins, and its position on the timeline.
    let mut plays = Vec::new();
    let mut whole_frames = 0;
    for _ in 0..400 {
        let line = FRAME as i64 * random.i64(-1000..100_000);
        let position = line + [0, -1, -200, random.i64(0..FRAME as i64)][random.usize(..4)];
        let length = random.usize(1..5 * FRAME);
        plays.push((output.len() as i64, position));
        output.extend(host.render(Playing(position), length));
        whole_frames += (length / FRAME).saturating_sub(2);
        if random.bool() {
            output.extend(host.render(Stopped(position), random.usize(1..1000)));
        }
    }
    let read = libltc::decode(&output, FRAME as f64);
    assert!(read.len() > whole_frames, "{} of {whole_frames}", read.len());
    for found in read {
        let middle = found.end - FRAME as i64 / 2;
        let (began, position) = plays.iter().rfind(|(began, _)| *began <= middle).unwrap();
        let count = (position + middle - began).div_euclid(FRAME as i64);
        let word = Word::from_bits(found.bits);
        let expected = Timecode::from_count(90_000 + count, Rate::Fps25);
        assert_eq!(word.timecode(Rate::Fps25), Some(expected), "{found:?}");
        assert_eq!(word.user_bits().bits(), 0xFFF7_0FFD, "{found:?}");
    }
}
