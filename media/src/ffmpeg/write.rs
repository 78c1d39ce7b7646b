//! Has ffmpeg write a file.

use std::process::Command;

use super::run::{Running, url};
use crate::error::{Result, bail};
use crate::output::Output;

/// Runs `command` into `out`, and tells `reached` how many seconds have been written.
pub fn write(
    command: &mut Command,
    muxer: &str,
    out: &mut Output,
    reached: impl Fn(f64) -> Result<()>,
) -> Result<()> {
    command.args(["-f", muxer, "-progress", "pipe:1", "-y"]).arg(url(out.file()?.1));
    let mut ffmpeg = Running::start(command)?;
    for line in ffmpeg.lines() {
        let done = line?.strip_prefix("out_time_us=").and_then(|text| text.parse::<f64>().ok());
        done.map_or(Ok(()), |microseconds| reached(microseconds * 1e-6))?;
    }
    if let Some(failure) = ffmpeg.finish()?.of_writing {
        bail!(Ffmpeg, "ffmpeg: {failure}");
    }
    Ok(())
}
