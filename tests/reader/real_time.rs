//! What an audio thread needs of the reader.

use assert_no_alloc::assert_no_alloc;
use biphase::read::{MOST_FRAMES_LATE, Settings};
use biphase::{Code, Rate, Reader};
use fastrand::Rng;

use crate::damage::{Pass, Sound};
use crate::score::read_with;
use crate::take::{Take, Tape};

/// Audio that takes the reader up through every stage and back down.
fn every_stage() -> Take {
    let rng = &mut Rng::with_seed(15);
    let code = Tape::at(Rate::Fps30, 45).play();
    let blocks = Tape { code: Code::Block, ..Tape::at(Rate::Fps24, 20) }.play();
    (code.clone().then(&code.clone().under(Sound::Hiss, -5.0, rng).under(Sound::Clicks, 10.0, rng)))
        .then(&Take::silence(48_000, 30_000).with_sound(Sound::Music, 0.1, rng))
        .then(&blocks.under(Sound::Hiss, 8.0, rng))
        .then(&code.reversed())
}

#[test]
fn the_frames_do_not_depend_on_the_block_size() {
    let rng = &mut Rng::with_seed(3);
    let in_room =
        Tape { sample_rate: 44_100, ..Tape::plain(Rate::Fps25, 60) }.play().in_room(6.0, rng);
    let spikes = Tape::at(Rate::Fps24, 30).play().filtered(Pass::High, 6000.0);
    let after_speech =
        Take::silence(48_000, 100_000).with_sound(Sound::Speech, 0.1, rng).then(&spikes);
    for take in [every_stage(), in_room, after_speech] {
        for settings in [Settings::live(take.sample_rate), Settings::file(take.sample_rate)] {
            let whole = read_with(settings, &take.audio, take.audio.len());
            assert!(whole.is_sorted_by(|a, b| a.start < b.start) && !whole.is_empty());
            for block in [1, 61, 4096] {
                assert_eq!(read_with(settings, &take.audio, block), whole, "blocks of {block}");
            }
        }
    }
}

#[test]
fn allocating_on_demand_changes_no_frame() {
    let take = every_stage();
    for eager in [Settings::live(48_000), Settings::file(48_000)] {
        let mut on_demand = eager;
        on_demand.allocates_on_demand = true;
        assert_eq!(read_with(on_demand, &take.audio, 512), read_with(eager, &take.audio, 512));
    }
}

#[test]
fn nothing_allocates_after_construction() {
    let take = every_stage();
    // At 16x, more words are held than the look-ahead has room for.
    let fast = Tape { sample_rate: 192_000, speed: 16.0, ..Tape::at(Rate::Fps30, 3000) }.play();
    for (take, least) in [(take, 130), (fast, 2990)] {
        for settings in [Settings::live(take.sample_rate), Settings::file(take.sample_rate)] {
            let (mut reader, mut count) = (Reader::new(settings).unwrap(), 0);
            assert_no_alloc(|| {
                take.audio.chunks(64).for_each(|block| reader.write(block, |_| count += 1));
                reader.write(&[], |_| count += 1);
                reader.finish(|_| count += 1);
                reader.restart(u64::MAX);
                reader.write(&take.audio[..20_000], |_| {});
            });
            assert!(count >= least, "{count} frames");
        }
    }
}

#[test]
fn a_live_reader_locks_within_three_frames_and_reports_within_two_bits() {
    let mut rng = Rng::with_seed(16);
    for (sample_rate, wow, busy) in
        [(48_000, 0.0, false), (44_100, 0.02, false), (96_000, 0.0, true)]
    {
        let mut tape =
            Tape { sample_rate, lead: -300.0, wow: (wow, 2.0), ..Tape::at(Rate::Fps30, 40) };
        tape.words.iter_mut().filter(|_| busy).for_each(|word| word.1 = rng.u32(..));
        let period = Rate::Fps30.samples_per_frame(sample_rate);
        for take in [tape.play(), tape.play().reversed()] {
            let mut reader = Reader::new(Settings::live(sample_rate)).unwrap();
            let mut reports = Vec::new();
            for (position, sample) in take.audio.iter().enumerate() {
                reader.write(&[*sample], |frame| reports.push((position as f64, frame)));
            }
            let locked = reports[0].0;
            assert!(locked < (if busy { 4.0 } else { 3.0 }) * period && reports.len() >= 37);
            for (position, frame) in reports.iter().filter(|report| report.0 > locked) {
                // New user bits could be another take's, until the next word shows that they are not.
                let allowed = period * (2.0 / 80.0 + f64::from(u8::from(busy)));
                assert!(position - frame.end < allowed, "{frame:?} at {position}");
            }
        }
    }
}

#[test]
fn a_live_reader_that_holds_damaged_code_is_no_later_than_it_promises() {
    for (rate, snr_db) in [(Rate::Fps24, 0.0), (Rate::Fps25, -4.0), (Rate::Fps30, -5.0)] {
        let take = Tape::at(rate, 150).play().under(Sound::Hiss, snr_db, &mut Rng::with_seed(22));
        let (mut reader, mut delays) = (Reader::new(Settings::live(48_000)).unwrap(), Vec::new());
        for block in take.audio.chunks(16) {
            let now = (reader.position() + 16) as f64;
            reader.write(block, |frame| delays.push((now - frame.end) / (frame.end - frame.start)));
        }
        // The first frames are those that it went back for.
        let latest = delays[20..].iter().copied().fold(0.0, f64::max);
        assert!(latest <= MOST_FRAMES_LATE.into(), "{latest} frames late at {snr_db} dB");
    }
}

#[test]
fn a_restart_joins_nothing_across_lost_samples() {
    let take = Tape::at(Rate::Fps25, 20).play();
    let (mut reader, mut frames) = (Reader::new(Settings::live(48_000)).unwrap(), Vec::new());
    reader.write(&take.audio[..10_000], |frame| frames.push(frame));
    reader.restart(11_920);
    reader.write(&take.audio[11_920..], |frame| frames.push(frame));
    reader.finish(|frame| frames.push(frame));
    let numbers: Vec<i64> =
        frames.iter().map(|frame| (frame.start / 1920.0).round() as i64).collect();
    assert_eq!(numbers, (0..5).chain(7..20).collect::<Vec<_>>());
    crate::score::Score::of(&frames, &take).reaches(0.9, "restart");
}
