//! The reader, on a tape that the input splices together from code, noise and raw floats.

#![no_main]

use biphase::follow::Follower;
use biphase::run::Run;
use biphase::{Code, Frame, Generator, Rate, Reader, SAMPLE_RATES, Timecode, UserBits};
use biphase::{generate, read};
use libfuzzer_sys::arbitrary::{Result, Unstructured};

/// Seconds of tape at the low sample rates, and still quick.
const MOST_SAMPLES: usize = 60_000;
const HOSTILE: [f32; 8] =
    [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, 1e-42, 1e18, 0.0];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = try_tape(&mut Unstructured::new(bytes));
});

fn try_tape(input: &mut Unstructured) -> Result<()> {
    let any_rate = input.int_in_range(SAMPLE_RATES)?;
    let sample_rate = *input.choose(&[8000, 8000, 11_025, 16_000, 48_000, any_rate])?;
    let mut settings = read::Settings::live(sample_rate);
    settings.lookahead_seconds = *input.choose(&[0.0, 0.0, 0.001, 0.5, 8.0])?;
    settings.edges_only = input.ratio(1, 8)?;
    let origin = *input.choose(&[0, 0, 0, 1 << 32, u64::MAX])?;
    let block = input.ratio(1, 4)?.then_some(input.int_in_range(1..=4096)?);

    let mut tape = Vec::new();
    while !input.is_empty() && tape.len() < MOST_SAMPLES {
        edit(&mut tape, sample_rate, input)?;
    }
    tape.truncate(MOST_SAMPLES);

    let frames = frames_of(&tape, settings, origin, MOST_SAMPLES);
    check(&frames, sample_rate);
    if let Some(block) = block {
        assert_eq!(frames, frames_of(&tape, settings, origin, block), "in blocks of {block}");
    }
    Ok(())
}

/// Adds to the tape, or damages a stretch of it.
fn edit(tape: &mut Vec<f32>, sample_rate: u32, input: &mut Unstructured) -> Result<()> {
    if tape.is_empty() || input.ratio(1, 4)? {
        return record(tape, sample_rate, input);
    }
    let (start, length) = (input.choose_index(tape.len())?, length(input)?);
    let range = start..tape.len().min(start + length);
    let stretch = &mut tape[range.clone()];
    let amount = f32::from(input.arbitrary::<u8>()?) / 255.0;
    let mut random = fastrand::Rng::with_seed(start as u64);
    let mut apply = |change: &mut dyn FnMut(f32) -> f32| {
        stretch.iter_mut().for_each(|sample| *sample = change(*sample));
    };
    match input.int_in_range(0..=10)? {
        0 | 1 => apply(&mut |sample| sample + amount * (random.f32() - 0.5)),
        2 => apply(&mut |sample| sample * 10_f32.powf(80.0 * (amount - 0.5))),
        3 => apply(&mut |sample| sample * (2.0 * amount - 1.0)),
        4 => apply(&mut |sample| sample + amount),
        5 => {
            let (is_high_pass, mut low) = (input.arbitrary()?, 0.0);
            apply(&mut |sample| {
                low += amount * (sample - low);
                if is_high_pass { sample - low } else { low }
            });
        }
        6 => stretch.fill(*input.choose(&HOSTILE)?),
        7 => stretch.reverse(),
        8 => drop(tape.drain(range)),
        9 => tape.extend_from_within(range),
        _ => {
            let floats = input.bytes(input.len().min(4 * stretch.len()).min(1024))?.as_chunks().0;
            stretch.iter_mut().zip(floats).for_each(|(to, raw)| *to = f32::from_le_bytes(*raw));
        }
    }
    Ok(())
}

/// Adds code of any kind, or silence if its speed is impossible.
fn record(tape: &mut Vec<f32>, sample_rate: u32, input: &mut Unstructured) -> Result<()> {
    let mut settings = generate::Settings::default();
    let rate = *input.choose(Rate::ALL)?;
    let any_count = input.arbitrary::<u32>()?.into();
    let any_speed = 2_f64.powf(f64::from(input.arbitrary::<i8>()?) / 28.0);
    settings.sample_rate = sample_rate;
    settings.start = Timecode::from_count(*input.choose(&[any_count, -3, 1797])?, rate);
    settings.user_bits = UserBits::new(input.arbitrary()?);
    settings.code = if input.ratio(1, 4)? { Code::Block } else { Code::Ltc };
    settings.speed = *input.choose(&[1.0, 1.0, -1.0, any_speed, -any_speed])?;
    settings.block_length = f64::from(input.int_in_range(1..=9_u8)?) / 10.0;
    // Words that count on, stand still, count down or skip.
    let step = *input.choose(&[1, 1, 1, 0, -1, 2])?;
    let (position, end) = (input.arbitrary::<i16>()?.into(), tape.len());
    tape.resize(end + usize::from(input.arbitrary::<u16>()?), 0.0);
    if let Ok(generator) = Generator::new(settings) {
        generator.render_words(position, &mut tape[end..], |n| Some(generator.word(n * step)));
    }
    Ok(())
}

/// As likely a click as a long stretch.
fn length(input: &mut Unstructured) -> Result<usize> {
    Ok(1 + (usize::from(input.arbitrary::<u16>()?) >> input.choose(&[0, 0, 4, 8, 12])?))
}

fn frames_of(tape: &[f32], settings: read::Settings, origin: u64, block: usize) -> Vec<Frame> {
    let (mut reader, mut frames) = (Reader::new(settings).unwrap(), Vec::new());
    reader.restart(origin);
    tape.chunks(block).for_each(|samples| reader.write(samples, |frame| frames.push(frame)));
    reader.finish(|frame| frames.push(frame));
    frames
}

/// The frames keep the reader's promises, and what is built on frames can take them.
fn check(frames: &[Frame], sample_rate: u32) {
    for pair in frames.windows(2) {
        assert!(pair[0].start < pair[1].start, "out of order: {pair:?}");
    }
    let (mut follower, mut run) = (Follower::new(sample_rate).unwrap(), None::<Run>);
    for frame in frames {
        let Frame { start, end, speed, snr_db, level_dbfs, .. } = *frame;
        let figures = [start, end, speed, snr_db.into(), level_dbfs.into()];
        assert!(figures.iter().all(|figure| figure.is_finite()) && start < end, "{frame:?}");
        follower.push(frame);
        follower.clock(end).map(|clock| clock.time_at(end));
        if !run.as_mut().is_some_and(|run| run.extend(frame)) {
            run = Some(Run::new(frame, sample_rate));
        }
        run.as_ref().map(|run| run.time_at(0.0).to_samples());
    }
}
