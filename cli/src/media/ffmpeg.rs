//! Runs ffmpeg and ffprobe, for the files that nothing here reads.

use std::ffi::OsString;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use anyhow::{Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use super::{Encoding, Format, Warnings, ratio};
use crate::interrupt;

/// The error when ffmpeg or ffprobe is not on the PATH.
#[derive(Debug)]
pub struct Missing;

impl std::fmt::Display for Missing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("this needs ffmpeg and ffprobe on the PATH; install ffmpeg")
    }
}

/// A quiet command for `program`, with `input` as its one input.
pub fn command(program: &str, input: &Path) -> Command {
    let mut command = Command::new(program);
    // A playlist in disguise must lead neither to the network nor to other files.
    command.args(["-v", "error", "-protocol_whitelist", "file", "-format_whitelist", CONTAINERS]);
    command.arg("-i").arg(url(input));
    command
}

const CONTAINERS: &str = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,dv,eac3,flac,flv,gxf,\
    matroska,mov,mp3,mpeg,mpegts,mxf,nut,ogg,r3d,tta,w64,wav,wv";

/// A path that ffmpeg cannot take for a flag or a protocol.
pub fn url(path: &Path) -> OsString {
    OsString::from_iter(["file:".as_ref(), path.as_os_str()])
}

/// A running program, which ends when this is dropped or a signal ends the process.
pub struct Running {
    child: Arc<Mutex<Child>>,
    stdout: ChildStdout,
    /// Gives the start of what it said on standard error.
    complaint: Option<JoinHandle<String>>,
}

impl Running {
    pub fn start(command: &mut Command) -> Result<Self> {
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().map_err(|error| match error.kind() {
            ErrorKind::NotFound => anyhow::anyhow!(Missing),
            _ => anyhow::Error::new(error).context("ffmpeg could not be started"),
        })?;
        let (stdout, mut stderr) = child.stdout.take().zip(child.stderr.take()).expect("piped");
        let complaint = thread::spawn(move || {
            let mut text = Vec::new();
            // Whatever stops this also shows in the exit status.
            let _ = stderr.by_ref().take(1024).read_to_end(&mut text);
            let _ = io::copy(&mut stderr, &mut io::sink());
            let text = String::from_utf8_lossy(&text);
            let line = text.lines().next().unwrap_or_default();
            line.rsplit_once("] ").map_or(line, |(_, message)| message).to_owned()
        });
        let child = Arc::new(Mutex::new(child));
        interrupt::watch(&child);
        Ok(Self { child, stdout, complaint: Some(complaint) })
    }

    /// Waits for its end, and gives its first complaint: as an error if it failed.
    pub fn finish(&mut self) -> io::Result<String> {
        let complaint = self.complaint.take().and_then(|text| text.join().ok()).unwrap_or_default();
        match self.child().wait()? {
            status if status.success() => Ok(complaint),
            status if complaint.is_empty() => Err(io::Error::other(format!("ffmpeg: {status}"))),
            _ => Err(io::Error::other(format!("ffmpeg: {complaint}"))),
        }
    }

    fn child(&self) -> MutexGuard<'_, Child> {
        self.child.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Read for Running {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.stdout.read(out)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let mut child = self.child();
        // It has often ended already.
        let _ = child.kill().and_then(|()| child.wait());
    }
}

/// What ffprobe says of a file.
#[derive(Deserialize)]
pub struct Probe {
    #[serde(default)]
    pub streams: Vec<Stream>,
    format: Value,
}

/// What ffprobe says of one stream. It prints most numbers as text.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Stream {
    pub index: usize,
    pub codec_type: String,
    pub codec_name: String,
    pub codec_tag_string: String,
    pub channels: usize,
    pub channel_layout: Option<String>,
    sample_rate: String,
    sample_fmt: String,
    bits_per_raw_sample: String,
    start_time: String,
    duration: String,
    r_frame_rate: String,
    avg_frame_rate: String,
    disposition: Value,
    tags: Value,
}

impl Probe {
    pub fn of(path: &Path) -> Result<Self> {
        const MOST_BYTES: u64 = 4 << 20;
        let mut command = command("ffprobe", path);
        let mut ffprobe =
            Running::start(command.args(["-show_streams", "-show_format", "-of", "json"]))?;
        let mut text = Vec::new();
        let count = ffprobe.by_ref().take(MOST_BYTES).read_to_end(&mut text)?;
        ensure!((count as u64) < MOST_BYTES, "it has too much metadata");
        ffprobe.finish()?;
        Ok(serde_json::from_str(&String::from_utf8_lossy(&text))?)
    }

    /// ffmpeg's short name for the container.
    pub fn container(&self) -> &str {
        self.format["format_name"].as_str().and_then(|names| names.split(',').next()).unwrap_or("")
    }

    pub fn seconds(&self) -> Option<f64> {
        self.format["duration"].as_str()?.parse().ok()
    }

    /// The first moving picture.
    pub fn video(&self) -> Option<&Stream> {
        let is_moving = |stream: &&Stream| stream.disposition["attached_pic"] != 1;
        self.streams.iter().filter(is_moving).find(|stream| stream.codec_type == "video")
    }

    pub fn audio(&self) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(|stream| stream.codec_type == "audio")
    }

    /// How long after the file's start the first sample that ffmpeg decodes from `stream` lies.
    pub fn delay_seconds(&self, stream: &Stream) -> f64 {
        let stated = |stream: &Stream| stream.start_time.parse().unwrap_or(0.0_f64);
        // Before zero lies a codec's delay. ffmpeg takes that off, but not in a movie's fragments.
        let start = |stream: &Stream| stated(stream).max(0.0);
        match self.container() {
            "mov" => stated(stream),
            // Their clocks start anywhere, and sound often leads the picture.
            "mpeg" | "mpegts" => start(stream) - start(self.video().unwrap_or(stream)),
            _ => {
                start(stream) - self.audio().chain(self.video()).map(start).fold(f64::MAX, f64::min)
            }
        }
    }

    /// A tag of the file, or else of any stream.
    pub fn tag(&self, name: &str) -> Option<&str> {
        let in_streams = self.streams.iter().map(|stream| &stream.tags);
        [&self.format["tags"]]
            .into_iter()
            .chain(in_streams)
            .find_map(|tags| tags[name].as_str().or_else(|| tags[name.to_uppercase()].as_str()))
    }
}

impl Stream {
    /// The format to decode it to, which loses nothing.
    pub fn format(&self) -> Format {
        let encoding = match (self.sample_fmt.trim_end_matches('p'), &*self.bits_per_raw_sample) {
            ("u8" | "s16", _) => Encoding::S16,
            ("s32", "20" | "24") => Encoding::S24,
            ("s32", _) => Encoding::S32,
            _ => Encoding::F32,
        };
        Format {
            sample_rate: self.sample_rate.parse().unwrap_or(0),
            channels: self.channels,
            encoding,
        }
    }

    pub fn seconds(&self) -> Option<f64> {
        self.duration.parse().ok()
    }

    /// Zero if it is not known.
    pub fn fps(&self) -> f64 {
        ratio(&self.avg_frame_rate).or_else(|| ratio(&self.r_frame_rate)).unwrap_or(0.0)
    }
}

/// One stream's samples, interleaved.
pub(super) struct Decoded {
    ffmpeg: Running,
    warnings: Warnings,
}

impl Decoded {
    pub fn open(path: &Path, stream: usize, format: Format, warnings: &Warnings) -> Result<Self> {
        let encoding = match format.encoding {
            Encoding::S16 => "s16le",
            Encoding::S24 => "s24le",
            Encoding::S32 => "s32le",
            _ => "f32le",
        };
        let mut command = command("ffmpeg", path);
        command.args(["-map", &format!("0:{stream}"), "-ar", &format.sample_rate.to_string()]);
        let ffmpeg = Running::start(command.args(["-f", encoding, "pipe:1"]))?;
        Ok(Self { ffmpeg, warnings: warnings.clone() })
    }
}

impl Read for Decoded {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.ffmpeg.read(out)?;
        if count == 0 && !out.is_empty() {
            let complaint = self.ffmpeg.finish()?;
            if !complaint.is_empty() {
                self.warnings.add(format!("ffmpeg: {complaint}"));
            }
        }
        Ok(count)
    }
}
