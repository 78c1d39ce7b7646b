//! MIDI time code and Art-Net with jitter, turned into LTC that libltc reads.

use assert_no_alloc::assert_no_alloc;
use biphase::carrier::mtc;
use biphase::follow::{Event, Follower, Regenerator, Smoother};
use biphase::generate::Settings;
use biphase::{Frame, Rate, Timecode};

use crate::{Source, at};

const BLOCK: usize = 480;

#[derive(Clone, Copy, Debug)]
enum Message {
    Midi([u8; 2]),
    Artnet(Timecode),
}

/// The messages of so many frames, each with the position where it is due.
fn messages(source: Source, frames: i64, midi: bool) -> Vec<(f64, Message)> {
    let quarters = (0..4 * frames).filter_map(|quarter| {
        let frame = source.frame(quarter / 4);
        let position = frame.start + (quarter % 4) as f64 * source.length() / 4.0;
        // In reverse a frame is entered at its end.
        let within = if source.speed > 0.0 { quarter % 4 } else { 4 - quarter % 4 };
        let count = 4 * i64::from(frame.timecode.count()) + within;
        let coded = Timecode::from_count(count / 8 * 2, source.start.rate());
        match midi {
            true => Some((position, Message::Midi(mtc::quarter_frame(coded, (count % 8) as u8)))),
            false => (quarter % 4 == 0).then_some((position, Message::Artnet(frame.timecode))),
        }
    });
    quarters.collect()
}

/// The LTC that comes of the messages, and each frame that they gave with its event.
fn convert(messages: &[(f64, Message)]) -> (Vec<f32>, Vec<(Frame, Event)>) {
    let (mut midi, mut artnet) =
        (mtc::Receiver::new(48_000).unwrap(), Smoother::new(48_000).unwrap());
    let mut follower = Follower::new(48_000).unwrap();
    let mut regenerator = Regenerator::new(Settings::default()).unwrap();
    let mut out = vec![0.0; messages.last().unwrap().0 as usize];
    let (mut waiting, mut frames) = (messages.iter().peekable(), Vec::with_capacity(4096));
    assert_no_alloc(|| {
        for (index, block) in out.chunks_mut(BLOCK).enumerate() {
            let now = (index * BLOCK) as f64;
            while let Some(&(position, message)) = waiting.next_if(|(position, _)| *position <= now)
            {
                let report = |frame| frames.push((frame, follower.push(&frame)));
                match message {
                    Message::Midi(bytes) => midi.push(&bytes, position, report),
                    Message::Artnet(timecode) => artnet.push(timecode, position, report),
                }
            }
            regenerator.render(follower.clock(now).as_ref(), now, block);
        }
    });
    (out, frames)
}

#[test]
#[cfg(target_os = "linux")]
fn two_milliseconds_of_jitter_give_ltc_with_no_frame_skipped_or_repeated() {
    /// 2 ms.
    const JITTER: f64 = 96.0;
    let mut random = fastrand::Rng::with_seed(1);
    // 29.97 and 23.976 come as 30 and 24, a thousandth slow.
    let sources = [
        (Rate::Fps25, 1.0001),
        (Rate::Fps29_97Drop, 1.0),
        (Rate::Fps30, 0.999),
        (Rate::Fps24, 0.999),
    ];
    for (rate, speed) in sources.repeat(3) {
        for midi in [true, false] {
            let source = Source { speed, opening: 500.0, ..Source::new("23:59:55:03", rate) };
            let mut sent = messages(source, 300, midi);
            sent.iter_mut()
                .for_each(|(position, _)| *position += JITTER * (2.0 * random.f64() - 1.0));
            let (audio, frames) = convert(&sent);
            let named = frames.last().unwrap().0.timecode.rate();
            assert!((named.fps() / rate.fps() - speed).abs() < 2e-4, "{rate} is named {named}");
            let read = crate::libltc::decode(&audio, source.length());
            assert!(read.len() > 285, "{} frames", read.len());
            let time = |bits| biphase::Word::from_bits(bits).timecode(rate).unwrap();
            let first = time(read[1].bits).frames_since(source.start);
            for (number, frame) in (first..).zip(&read[1..]) {
                let due = source.frame(number);
                assert_eq!(time(frame.bits), due.timecode, "{rate} {midi}");
                let most = if number < 100 { 1.1 * JITTER } else { JITTER / 2.0 };
                assert!((frame.start as f64 - due.start).abs() < most, "{rate} {midi} {number}");
            }
            let lengths = read[1..].windows(2).map(|pair| (pair[1].start - pair[0].start) as f64);
            let worst =
                lengths.map(|length| (length / source.length() - 1.0).abs()).fold(0.0, f64::max);
            println!("{rate}, MIDI {midi}: a frame's length is at most {worst:.4} out");
            assert!(worst < 0.02);
        }
    }
}

#[test]
fn stalls_losses_and_repeats_do_not_move_the_clock() {
    for midi in [true, false] {
        let source = Source::new("01:00:00:00", Rate::Fps25);
        let mut sent = messages(source, 200, midi);
        sent.retain(|(position, _)| !(200_000.0..204_000.0).contains(position));
        for (position, _) in sent.iter_mut().filter(|(at, _)| (96_000.0..110_000.0).contains(at)) {
            *position = 110_000.0;
        }
        if !midi {
            sent = sent
                .iter()
                .flat_map(|&(at, message)| [(at, message), (at + 1.0, message)])
                .collect();
        }
        for (frame, event) in &convert(&sent).1[2..] {
            let due = source.frame(frame.timecode.frames_since(source.start));
            assert!(
                *event == Event::Continued && (frame.start - due.start).abs() < 20.0,
                "{frame:?}"
            );
        }
    }
}

#[test]
fn other_speeds_reverse_and_jumps_are_followed() {
    for (speed, midi) in
        [0.5, 0.96, 1.04, 1.1, 2.0, -1.0].into_iter().flat_map(|s| [(s, true), (s, false)])
    {
        let before = Source::new("01:00:00:00", Rate::Fps25);
        let after = Source { speed, opening: 96_000.0, ..Source::new("05:00:00:00", Rate::Fps25) };
        let (_, frames) =
            convert(&[messages(before, 50, midi), messages(after, 150, midi)].concat());
        let jump = frames.iter().position(|(_, event)| *event == Event::Jumped).unwrap();
        assert!(frames[jump].0.timecode.frames_since(after.start).abs() <= 5, "{speed} {midi}");
        let (last, _) = frames.last().unwrap();
        let due = after.frame(last.timecode.frames_since(after.start).abs());
        assert!(frames.len() > 190, "{speed} {midi}: {}", frames.len());
        assert!(
            (last.start - due.start).abs() < 48.0 && (last.speed / speed - 1.0).abs() < 0.002,
            "{speed} {last:?}"
        );
    }
}

#[test]
fn a_repeated_label_and_a_lone_full_frame_stop_the_clock() {
    let (source, still) = (Source::new("01:00:00:00", Rate::Fps25), at("02:00:00:07", Rate::Fps25));
    let mut followers = [(); 2].map(|()| Follower::new(48_000).unwrap());
    for follower in &mut followers {
        for mut frame in (-9..0).map(|number| source.frame(number)) {
            // Messages have no level.
            frame.level_dbfs = f32::NEG_INFINITY;
            follower.push(&frame);
        }
    }
    let (mut midi, mut artnet) =
        (mtc::Receiver::new(48_000).unwrap(), Smoother::new(48_000).unwrap());
    midi.push(&mtc::full_frame(still), 0.0, |_| panic!("too soon"));
    for position in (0..10_000).step_by(1100).map(f64::from) {
        midi.push(&[0xF8], position, |frame| _ = followers[0].push(&frame));
        artnet.push(still, position, |frame| _ = followers[1].push(&frame));
    }
    for clock in followers.map(|follower| follower.clock(10_000.0).unwrap()) {
        assert_eq!((clock.speed(), clock.time_at(20_000.0).0), (0.0, still));
    }
}
