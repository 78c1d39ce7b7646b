//! Just enough of a DAW.

use std::ffi::CString;
use std::path::Path;
use std::sync::LazyLock;

use biphase_bundler::System;
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::state::PluginState;
use clack_host::events::EventFlags;
use clack_host::events::event_types::{ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};

use crate::midi::Message;

const LONGEST_BLOCK: usize = 8192;

/// Cargo leaves the plugin's library beside the test, so the bundle is never stale.
static BUNDLE: LazyLock<PluginEntry> = LazyLock::new(|| {
    let library = std::env::current_exe().unwrap().with_file_name(System::OWN.library());
    let folder =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("clap-{}", std::process::id()));
    let [clap, _] = biphase_bundler::bundle(&library, &folder, System::OWN).unwrap();
    // SAFETY: the library is this project's own plugin.
    let entry = unsafe { PluginEntry::load(clap) }.unwrap();
    // Windows keeps a loaded library, and then the folder stays.
    let _ = std::fs::remove_dir_all(folder);
    entry
});

#[derive(Clone, Copy, Debug)]
pub enum Transport {
    Absent,
    Stopped(i64),
    Playing(i64),
    /// Playing, with a position in beats and none in seconds.
    BeatsOnly,
}

pub struct Host {
    // Dropped before the instance, as CLAP asks.
    processor: StartedPluginAudioProcessor<()>,
    instance: PluginInstance<()>,
    sample_rate: u32,
    channels: usize,
    /// To go with the next block.
    events: EventBuffer,
    random: fastrand::Rng,
    /// The samples that have been run.
    elapsed: usize,
    /// What the plugin has sent.
    pub midi: Vec<Message>,
}

impl Host {
    pub fn mono() -> Self {
        Self::new(48_000, 1).unwrap()
    }

    pub fn stereo() -> Self {
        Self::new(48_000, 2).unwrap()
    }

    /// `None` if the plugin refuses to be activated.
    pub fn new(sample_rate: u32, channels: usize) -> Option<Self> {
        let info = HostInfo::new("Test host", "Biphase", "", "1").unwrap();
        let mut instance =
            PluginInstance::<()>::new(|_| (), |_| (), &BUNDLE, c"biphase.timecode", &info).unwrap();
        let plugin = instance.plugin_handle();
        let layouts = plugin.get_extension::<PluginAudioPortsConfig>().unwrap();
        layouts.select(&plugin, ClapId::new(2 - channels as u32)).unwrap();
        let configuration = PluginAudioConfiguration {
            sample_rate: sample_rate.into(),
            min_frames_count: 1,
            max_frames_count: LONGEST_BLOCK as u32,
        };
        let processor =
            instance.activate(|_, _| (), configuration).ok()?.start_processing().unwrap();
        let random = fastrand::Rng::with_seed(sample_rate.into());
        Some(Self {
            processor,
            instance,
            sample_rate,
            channels,
            events: EventBuffer::new(),
            random,
            elapsed: 0,
            midi: Vec::new(),
        })
    }

    /// Automates parameters, by their names and as text, at the start of the next block.
    pub fn set(&mut self, settings: &[(&str, &str)]) -> &mut Self {
        let known = self.parameters();
        let plugin = self.instance.plugin_handle();
        let params = plugin.get_extension::<PluginParams>().unwrap();
        for (name, text) in settings {
            let id = known.iter().find(|known| known.name == *name).expect(name).id;
            let value =
                params.text_to_value(&plugin, id, &CString::new(*text).unwrap()).expect(text);
            self.events.push(&ParamValueEvent::new(0, id, Pckn::match_all(), value));
        }
        self
    }

    /// Automates every parameter to a random value, or leaves it, by the toss of a coin.
    pub fn shake(&mut self) {
        for Parameter { id, most, .. } in self.parameters() {
            if self.random.bool() {
                let value = most * self.random.f64();
                self.events.push(&ParamValueEvent::new(0, id, Pckn::match_all(), value));
            }
        }
    }

    /// As the host's own panel would list them.
    pub fn parameters(&mut self) -> Vec<Parameter> {
        let plugin = self.instance.plugin_handle();
        let params = plugin.get_extension::<PluginParams>().unwrap();
        let describe = |index| {
            let (mut info, mut text) = (ParamInfoBuffer::new(), [0; 64]);
            let info = params.get_info(&plugin, index, &mut info).unwrap();
            let value = params.get_value(&plugin, info.id).unwrap();
            let text = params.value_to_text(&plugin, info.id, value, &mut text).unwrap();
            let [name, text] = [info.name, text].map(|bytes| str::from_utf8(bytes).unwrap().into());
            Parameter { id: info.id, name, text, most: info.max_value }
        };
        (0..params.count(&plugin)).map(describe).collect()
    }

    pub fn save(&mut self) -> Vec<u8> {
        let (plugin, mut saved) = (self.instance.plugin_handle(), Vec::new());
        plugin.get_extension::<PluginState>().unwrap().save(&plugin, &mut saved).unwrap();
        saved
    }

    /// Whether the plugin took it.
    pub fn load(&mut self, mut saved: &[u8]) -> bool {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginState>().unwrap().load(&plugin, &mut saved).is_ok()
    }

    pub fn reset(&mut self) {
        self.processor.reset();
    }

    /// Makes the playhead jump to `position`, `offset` samples into the next block.
    pub fn jump_within_block(&mut self, offset: u32, position: i64) {
        let jump = self.event(Transport::Playing(position), offset).unwrap();
        self.events.push(&jump);
    }

    /// The first output, for silent inputs.
    pub fn render(&mut self, transport: Transport, length: usize) -> Vec<f32> {
        self.run(transport, &vec![&vec![0.0; length][..]; self.channels]).swap_remove(0)
    }

    /// Runs blocks of random sizes, from empty up.
    pub fn run(&mut self, transport: Transport, inputs: &[&[f32]]) -> Vec<Vec<f32>> {
        let mut outputs = vec![Vec::new(); self.channels];
        while outputs[0].len() < inputs[0].len() {
            let from = outputs[0].len();
            let longest = self.random.choice([1, 16, 512, LONGEST_BLOCK]).unwrap();
            let to = inputs[0].len().min(from + self.random.usize(..=longest));
            let transport = match transport {
                Transport::Playing(position) => Transport::Playing(position + from as i64),
                standing => standing,
            };
            let block: Vec<_> = inputs.iter().map(|input| &input[from..to]).collect();
            for (output, more) in outputs.iter_mut().zip(self.block(transport, &block)) {
                output.extend(more);
            }
        }
        outputs
    }

    pub fn block(&mut self, transport: Transport, inputs: &[&[f32]]) -> Vec<Vec<f32>> {
        let transport = self.event(transport, 0);
        let mut inputs: Vec<_> = inputs.iter().map(|input| input.to_vec()).collect();
        let mut outputs = vec![vec![f32::NAN; inputs[0].len()]; self.channels];
        let mut ports = [(); 2].map(|()| AudioPorts::with_capacity(self.channels, 1));
        let [input_ports, output_ports] = &mut ports;
        let channels =
            AudioPortBufferType::f32_input_only(inputs.iter_mut().map(InputChannel::variable));
        let audio_in = input_ports.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
        let channels =
            AudioPortBufferType::f32_output_only(outputs.iter_mut().map(Vec::as_mut_slice));
        let mut audio_out =
            output_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        // With room to spare, since the plugin's debug build forbids allocation.
        let mut sent = EventBuffer::with_capacity(256);
        let (events_in, mut events_out) = (self.events.as_input(), sent.as_output());
        self.processor
            .process(
                &audio_in,
                &mut audio_out,
                &events_in,
                &mut events_out,
                None,
                transport.as_ref(),
            )
            .unwrap();
        self.events.clear();
        for event in &sent {
            let bytes = match event.as_core_event() {
                Some(CoreEventSpace::Midi(midi)) => midi.data()[..2].to_vec(),
                // SAFETY: the plugin keeps a message's bytes until its next block.
                Some(CoreEventSpace::MidiSysEx(exclusive)) => unsafe { exclusive.data() }.to_vec(),
                _ => continue,
            };
            self.midi.push((self.elapsed + event.header().time() as usize, bytes));
        }
        self.elapsed += outputs[0].len();
        // The plugin queues a notice of each change for the main thread.
        self.instance.call_on_main_thread_callback();
        outputs
    }

    /// The tempo and the beat change in every block, and must not matter.
    fn event(&mut self, transport: Transport, offset: u32) -> Option<TransportEvent> {
        let (playing, timed) = (TransportFlags::IS_PLAYING, TransportFlags::HAS_SECONDS_TIMELINE);
        let (position, flags) = match transport {
            Transport::Absent => return None,
            Transport::Stopped(position) => (position, timed),
            Transport::Playing(position) => (position, timed | playing),
            Transport::BeatsOnly => (0, playing),
        };
        Some(TransportEvent {
            header: EventHeader::new_core(offset, EventFlags::empty()),
            flags: flags | TransportFlags::HAS_TEMPO | TransportFlags::HAS_BEATS_TIMELINE,
            song_pos_seconds: SecondsTime::from_float(
                position as f64 / f64::from(self.sample_rate),
            ),
            song_pos_beats: BeatTime::from_int(self.random.i64(0..1000)),
            tempo: self.random.u8(40..).into(),
            tempo_inc: 0.0,
            loop_start_beats: BeatTime::from_int(0),
            loop_end_beats: BeatTime::from_int(0),
            loop_start_seconds: SecondsTime::from_int(0),
            loop_end_seconds: SecondsTime::from_int(0),
            bar_start: BeatTime::from_int(0),
            bar_number: 0,
            time_signature_numerator: 4,
            time_signature_denominator: 4,
        })
    }
}

#[derive(Debug, PartialEq)]
pub struct Parameter {
    pub id: ClapId,
    pub name: String,
    pub text: String,
    most: f64,
}
