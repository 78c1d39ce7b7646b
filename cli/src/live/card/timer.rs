//! A device that is only a clock: it throws its output away, and its input is silent.

use std::thread;
use std::time::Duration;

use super::{Card, Host, Request};
use crate::live::callback::{Processor, Timing};
use crate::live::running::{Running, Worker};
use crate::live::trend::{HOST_RATE, host_now};

/// In seconds.
const BLOCK: f64 = 0.02;

pub fn open(request: &Request) -> Card {
    let sample_rate = request.sample_rate.unwrap_or(48_000);
    let channel = request.channel.unwrap_or(0);
    let length = (BLOCK * f64::from(sample_rate)) as usize;
    let start = move |mut processor: Processor| -> anyhow::Result<Box<dyn Running>> {
        let (mut block, mut due) = (vec![0.0_f32; length * (channel + 1)], host_now());
        let rate = f64::from(HOST_RATE);
        Ok(Worker::start(move || {
            let timing = Timing { host: due, driver: due / rate, called: due / rate };
            match &mut processor {
                Processor::Capture(capture) => capture.process(&block, timing),
                Processor::Playback(playback) => playback.process(&mut block, timing),
            }
            due += length as f64 / f64::from(sample_rate) * rate;
            thread::sleep(
                Duration::try_from_secs_f64((due - host_now()) / rate).unwrap_or_default(),
            );
            Ok(())
        }))
    };
    Card {
        host: request.host.unwrap_or(Host::Driver(cpal::default_host().id())),
        name: "no sound card".into(),
        id: None,
        sample_rate,
        channels: channel + 1,
        channel,
        start: Box::new(start),
    }
}
