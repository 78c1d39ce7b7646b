//! ffmpeg and ffprobe as child programs.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use crate::error::{Result, ensure, error};
use crate::lock::locked;
use crate::unfinished;

const CONTAINERS: &str = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,dv,eac3,flac,flv,gxf,\
    matroska,mov,mp3,mpeg,mpegts,mxf,nut,ogg,r3d,tta,w64,wav,wv";
/// How much of what it says on standard error is kept, from the start and from the end.
const COMPLAINT_BYTES: u64 = 1024;

/// A quiet command for `program`, with `input` as its one input and `flags` before that.
pub fn command(program: &str, flags: &[&str], input: &Path) -> Command {
    let mut command = Command::new(program);
    // A playlist in disguise must lead neither to the network nor to other files.
    command.args(["-v", "error", "-protocol_whitelist", "file", "-format_whitelist", CONTAINERS]);
    command.args(flags).arg("-i").arg(url(input));
    command
}

/// A path that ffmpeg cannot take for a flag or a protocol.
pub fn url(path: &Path) -> OsString {
    OsString::from_iter(["file:".as_ref(), path.as_os_str()])
}

/// A running program, which ends when this is dropped.
#[derive(Debug)]
pub struct Running {
    child: Arc<Mutex<Child>>,
    stdout: BufReader<ChildStdout>,
    complaints: Option<JoinHandle<Complaints>>,
}

/// What a program said on standard error.
#[derive(Debug, Default)]
pub struct Complaints {
    pub first: Option<String>,
    /// Some versions fail to write, say so, and still exit with status 0.
    pub of_writing: Option<String>,
}

impl Running {
    pub fn start(command: &mut Command) -> Result<Self> {
        ensure!(
            cfg!(feature = "ffmpeg"),
            NeedsFfmpeg,
            "this needs ffmpeg, which this build cannot run"
        );
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().map_err(|error| match error.kind() {
            ErrorKind::NotFound => {
                error!(NeedsFfmpeg, "this needs ffmpeg and ffprobe on the PATH; install ffmpeg")
            }
            _ => error!(Ffmpeg, "ffmpeg could not be started: {error}"),
        })?;
        let (stdout, stderr) = child.stdout.take().zip(child.stderr.take()).expect("piped");
        let complaints = Some(thread::spawn(move || Complaints::hear(BufReader::new(stderr))));
        let child = Arc::new(Mutex::new(child));
        unfinished::watch(&child);
        Ok(Self { child, stdout: BufReader::new(stdout), complaints })
    }

    /// The lines that it prints.
    pub fn lines(&mut self) -> impl Iterator<Item = io::Result<String>> {
        self.stdout.by_ref().lines()
    }

    /// Waits for its end. If it failed, its first complaint is the error.
    pub fn finish(&mut self) -> Result<Complaints> {
        let said = self.complaints.take().and_then(|said| said.join().ok()).unwrap_or_default();
        let status = locked(&self.child).wait()?;
        let cause = said.of_writing.as_ref().or(said.first.as_ref());
        ensure!(status.success(), Ffmpeg, "ffmpeg: {}", cause.unwrap_or(&status.to_string()));
        Ok(said)
    }
}

impl Complaints {
    fn hear(mut stderr: impl BufRead) -> Self {
        const OF_WRITING: [&str; 4] =
            ["Error writing", "Error closing", "No space left", "av_interleaved_write_frame"];
        let (mut said, mut bytes) = (Self::default(), Vec::new());
        // Whatever stops this also shows in the exit status.
        while stderr
            .by_ref()
            .take(COMPLAINT_BYTES)
            .read_until(b'\n', &mut bytes)
            .is_ok_and(|n| n > 0)
        {
            let line = String::from_utf8_lossy(&bytes);
            let message = line.rsplit_once("] ").map_or(&*line, |(_, message)| message).trim();
            if OF_WRITING.iter().any(|words| message.contains(words)) {
                said.of_writing.get_or_insert_with(|| message.into());
            }
            said.first.get_or_insert_with(|| message.into());
            bytes.clear();
        }
        said
    }
}

impl Read for Running {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.stdout.read(out)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let mut child = locked(&self.child);
        // It has often ended already.
        let _ = child.kill().and_then(|()| child.wait());
    }
}
