//! A sound card that is kept open. It is always the same card: code never moves to another.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::callback::{Health, Processor};
use super::card::{Card, Host, Request};
use super::kept::{Kept, Opened};
use super::running::Running;
use crate::exit;

/// A stream with no block for this long has gone without saying so.
const STALLED: Duration = Duration::from_secs(3);
/// The most that one look at a stream counts towards that, since we may be the one that slept.
const LONGEST_LOOK: Duration = Duration::from_millis(100);

pub struct Link<S> {
    pub kept: Kept<S>,
    pub host: Host,
    health: Arc<Health>,
    sample_rate: Rc<Cell<u32>>,
}

impl<S> Link<S> {
    /// `find` gives the card, and `make` the two ends of a stream on it, at each opening.
    pub fn open(
        request: Request,
        find: fn(&Request) -> Result<Card>,
        make: impl Fn(&Card, Arc<Health>) -> Result<(S, Processor)> + 'static,
    ) -> Result<Self> {
        let card = find(&request)?;
        let (host, name) = (card.host, card.name.clone());
        if let Some(asked) = request.sample_rate.filter(|&asked| asked != card.sample_rate) {
            exit::warn(format_args!(
                "{} keeps {name} at {} Hz, not {asked} Hz",
                host.name(),
                card.sample_rate
            ));
        }
        let request = Request { host: Some(host), known: card.id.clone(), ..request };
        let (health, sample_rate) = (Arc::<Health>::default(), Rc::new(Cell::new(0)));
        let start = {
            let (health, sample_rate) = (health.clone(), sample_rate.clone());
            move |card: Card| -> Result<Opened<S>> {
                let (side, processor) = make(&card, health.clone())?;
                sample_rate.set(card.sample_rate);
                let stream = (card.start)(processor)?;
                let (health, looked) = (health.clone(), Instant::now());
                Ok((
                    Box::new(Watched {
                        stream,
                        health,
                        blocks_seen: 0,
                        looked,
                        idle: Duration::ZERO,
                    }),
                    side,
                ))
            }
        };
        let open =
            start(card).with_context(|| format!("cannot open the {} {name}", request.direction))?;
        let kept = Kept::new(&name, open, move || start(find(&request)?));
        Ok(Self { kept, host, health, sample_rate })
    }

    /// The name, and the sample rate or that it is away.
    pub fn describe(&self) -> String {
        match self.kept.is_open() {
            true => format!("{}, {} Hz", self.kept.name(), self.sample_rate.get()),
            false => format!("{} (gone)", self.kept.name()),
        }
    }

    pub fn overruns(&self) -> u64 {
        self.health.overruns.load(Relaxed)
    }
}

/// A stream that also fails if its blocks stop.
struct Watched {
    stream: Box<dyn Running>,
    health: Arc<Health>,
    blocks_seen: u64,
    looked: Instant,
    idle: Duration,
}

impl Running for Watched {
    fn fault(&mut self) -> Option<String> {
        let blocks = self.health.blocks.load(Relaxed);
        let moved = std::mem::replace(&mut self.blocks_seen, blocks) != blocks;
        let since = std::mem::replace(&mut self.looked, Instant::now()).elapsed();
        self.idle = if moved { Duration::ZERO } else { self.idle + since.min(LONGEST_LOOK) };
        self.stream.fault().or_else(|| {
            (self.idle > STALLED).then(|| "it stopped responding, or was unlinked".into())
        })
    }
}
