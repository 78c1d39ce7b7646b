//! Our own node in PipeWire's graph, with a port for each channel.
//!
//! It is no stream, so the session manager neither mixes it to fit a device nor moves it to another.

use std::cell::UnsafeCell;
use std::ptr::null_mut;
use std::slice;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use anyhow::{Result, ensure};
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::ffi::{FilterEvents, GraphClock, Library, Object};
use super::latency::{self, PortLatency};
use super::server::Server;
use crate::live::callback::{Processor, Timing};
use crate::live::card::{Direction, Request};
use crate::live::running::Running;

const REAL_TIME_PROCESS: u32 = 1 << 2;
/// Has the latency of the ports' peers passed on to us.
const CUSTOM_LATENCY: u32 = 1 << 3;
const MAP_BUFFERS: u32 = 1;
/// In samples: the longest cycle that a server allows unless it is told otherwise.
const LONGEST_CYCLE: usize = 8192;

pub struct Node {
    pub sample_rate: u32,
    filter: Object,
    shared: *mut Shared,
    processors: HeapProd<Processor>,
    server: Server,
}

/// What the library's threads are given.
struct Shared {
    direction: Direction,
    /// The sink whose monitor is the input, if one is.
    monitored: Option<u32>,
    /// Both are 0 until a cycle has run.
    sample_rate: AtomicU32,
    cycles: AtomicU64,
    latency: PortLatency,
    /// Only the audio thread touches it, once the filter is connected.
    audio: UnsafeCell<Audio>,
}

struct Audio {
    library: &'static Library,
    ports: Vec<Object>,
    waiting: HeapCons<Processor>,
    processor: Option<Processor>,
    interleaved: Vec<f32>,
    /// The driver, and its position, that the next cycle has unless some are missed.
    expected: (u32, u64),
}

impl Node {
    /// Makes a silent node with a port for each of `channels`, joins them to `peers` if there are
    /// any, and waits until the graph runs it.
    pub fn open(
        mut server: Server,
        request: &Request,
        channels: &[usize],
        peers: &[u32],
        monitored: Option<u32>,
    ) -> Result<Self> {
        let (library, direction) = (server.library, request.direction);
        let (processors, waiting) = HeapRb::new(1).split();
        let audio = Audio {
            library,
            ports: Vec::new(),
            waiting,
            processor: None,
            interleaved: vec![0.0; LONGEST_CYCLE * channels.len()],
            expected: (0, 0),
        };
        let shared = Box::into_raw(Box::new(Shared {
            direction,
            monitored,
            sample_rate: 0.into(),
            cycles: 0.into(),
            latency: PortLatency::default(),
            audio: audio.into(),
        }));
        let hook = server.new_hook();
        let mut node = Self { sample_rate: 0, filter: null_mut(), shared, processors, server };
        let held = node.server.hold();
        // SAFETY: the thread is held, and `shared` outlives the filter. No cycle runs before the
        // filter is connected.
        unsafe {
            let properties = library.properties(&properties(request, peers.is_empty()));
            node.filter =
                (library.pw_filter_new)(node.server.core, c"biphase".as_ptr(), properties);
            ensure!(!node.filter.is_null(), "PipeWire refused a node");
            (library.pw_filter_add_listener)(node.filter, hook, &EVENTS, shared.cast());
            for channel in channels {
                let properties = library.properties(&[
                    ("format.dsp", "32 bit float mono audio".into()),
                    ("port.name", format!("{}_{}", direction.short(), channel + 1)),
                ]);
                let gives = u32::from(direction == Direction::Output);
                let port = (library.pw_filter_add_port)(
                    node.filter,
                    gives,
                    MAP_BUFFERS,
                    0,
                    properties,
                    null_mut(),
                    0,
                );
                ensure!(!port.is_null(), "PipeWire refused a port");
                (*shared).audio.get_mut().ports.push(port);
            }
            let flags = REAL_TIME_PROCESS | CUSTOM_LATENCY;
            ensure!(
                (library.pw_filter_connect)(node.filter, flags, null_mut(), 0) >= 0,
                "PipeWire refused a node"
            );
        }
        drop(held);
        node.link(peers)?;
        // The first cycles may still be at the rate that the graph had before.
        node.server
            .wait_for("start it", || (node.shared().cycles.load(Relaxed) > 2).then_some(()))?;
        node.sample_rate = node.shared().sample_rate.load(Relaxed);
        Ok(node)
    }

    fn link(&self, peers: &[u32]) -> Result<()> {
        let (server, direction) = (&self.server, self.shared().direction);
        server.graph().needed = peers.to_vec();
        let ports = server.wait_for("make the ports", || {
            let held = server.hold();
            // SAFETY: the thread is held, and the filter is alive.
            let id = unsafe { (server.library.pw_filter_get_node_id)(self.filter) };
            drop(held);
            Some(server.graph().ports(id, direction.opposite()))
                .filter(|ports| ports.len() >= peers.len())
        })?;
        for (&ours, &peer) in ports.iter().zip(peers) {
            match direction {
                Direction::Input => server.link(peer, ours),
                Direction::Output => server.link(ours, peer),
            }
        }
        Ok(())
    }

    pub fn start(&mut self, processor: Processor) {
        let _ = self.processors.try_push(processor);
    }

    fn shared(&self) -> &Shared {
        // SAFETY: it lives as long as `self`.
        unsafe { &*self.shared }
    }
}

fn properties(request: &Request, is_alone: bool) -> Vec<(&'static str, String)> {
    let name = format!("{}_{}", request.name, request.direction.short());
    let mut properties = vec![
        ("node.name", name.clone()),
        ("node.description", name),
        ("media.type", "Audio".into()),
        ("media.category", "Filter".into()),
        ("media.role", "DSP".into()),
        ("node.lock-rate", "true".into()),
        ("node.always-process", is_alone.to_string()),
    ];
    let sample_rate = request.sample_rate.unwrap_or(48_000);
    properties.extend(request.sample_rate.map(|rate| ("node.rate", format!("1/{rate}"))));
    properties.extend(request.buffer.map(|size| ("node.latency", format!("{size}/{sample_rate}"))));
    properties
}

impl Running for Node {
    fn fault(&mut self) -> Option<String> {
        let sample_rate = self.shared().sample_rate.load(Relaxed);
        let changed =
            (sample_rate != self.sample_rate).then(|| format!("it changed to {sample_rate} Hz"));
        self.server.graph().fault.take().or(changed)
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let _held = self.server.hold();
        // SAFETY: the thread is held. Once the filter is destroyed no cycle runs, and nothing
        // points to `shared`, which came from a box.
        unsafe {
            if !self.filter.is_null() {
                (self.server.library.pw_filter_destroy)(self.filter);
            }
            drop(Box::from_raw(self.shared));
        }
    }
}

static EVENTS: FilterEvents = FilterEvents {
    version: 0,
    destroy_state_and_io: [None; 3],
    param_changed,
    buffers: [None; 2],
    process,
    drained: None,
};

unsafe extern "C" fn param_changed(data: Object, _: Object, id: u32, parameter: *const u32) {
    if id == latency::PARAMETER && !parameter.is_null() {
        // SAFETY: the listener is given `Shared`. A parameter is its length in bytes, its type,
        // and so many bytes.
        let (shared, body) = unsafe {
            (
                &*data.cast::<Shared>(),
                slice::from_raw_parts(parameter.add(2), *parameter as usize / 4),
            )
        };
        shared.latency.update(body, shared.direction);
    }
}

unsafe extern "C" fn process(data: Object, clock: *const GraphClock) {
    // SAFETY: the listener is given `Shared`, and the clock is null or valid during the cycle.
    let (shared, Some(clock)) = (unsafe { (&*data.cast::<Shared>(), clock.as_ref()) }) else {
        return;
    };
    let sample_rate = clock.period[1];
    shared.sample_rate.store(sample_rate, Relaxed);
    shared.cycles.fetch_add(1, Relaxed);
    // A sink that drives the graph runs last, so its monitor is a cycle late and does not say so.
    let unreported = if shared.monitored == Some(clock.driver) { clock.length } else { 0 };
    let latency = shared.latency.seconds(clock.length, sample_rate)
        + unreported as f64 / f64::from(sample_rate);
    let ahead = if shared.direction == Direction::Output { latency } else { -latency };
    let timing = Timing::new(clock.nanoseconds as f64 * 1e-9 + ahead, monotonic_seconds());
    // SAFETY: this is the audio thread.
    unsafe { &mut *shared.audio.get() }.run(clock, shared.direction, timing);
}

impl Audio {
    fn run(&mut self, clock: &GraphClock, direction: Direction, timing: Timing) {
        let (length, channels) = (clock.length as usize, self.ports.len());
        let next = (clock.driver, clock.position.wrapping_add(clock.length));
        let is_joined =
            std::mem::replace(&mut self.expected, next) == (clock.driver, clock.position);
        if let Some(processor) = self.processor.as_ref().filter(|_| !is_joined) {
            processor.health().note_loss();
        }
        self.processor = self.processor.take().or_else(|| self.waiting.try_pop());
        let buffers = self.ports.iter().enumerate().filter_map(|(channel, &port)| {
            // SAFETY: the port is alive, and its buffer, if any, is ours for this cycle.
            unsafe {
                let buffer = (self.library.pw_filter_get_dsp_buffer)(port, length as u32);
                (!buffer.is_null()).then(|| (channel, slice::from_raw_parts_mut(buffer, length)))
            }
        });
        // At another rate the code would be wrong, so there is silence until the node is reopened.
        let processor =
            self.processor.as_mut().filter(|made| made.sample_rate() == clock.period[1]);
        match (processor, self.interleaved.get_mut(..length * channels)) {
            (Some(Processor::Capture(capture)), Some(block)) => {
                block.fill(0.0);
                for (channel, buffer) in buffers {
                    let slots = block.iter_mut().skip(channel).step_by(channels);
                    slots.zip(buffer).for_each(|(slot, sample)| *slot = *sample);
                }
                capture.process(block, timing);
            }
            // An output has one port.
            (Some(Processor::Playback(playback)), Some(block)) => {
                playback.process(block, timing);
                buffers.for_each(|(_, buffer)| buffer.copy_from_slice(block));
            }
            _ => buffers
                .filter(|_| direction == Direction::Output)
                .for_each(|(_, buffer)| buffer.fill(0.0)),
        }
    }
}

fn monotonic_seconds() -> f64 {
    let mut now = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: it only writes to `now`.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut now) };
    now.tv_sec as f64 + now.tv_nsec as f64 * 1e-9
}
