//! Stamped copies of video, by ffmpeg's stream copy.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use biphase::run::Moment;
use biphase::{Rate, Timecode};

use super::Stamped;
use crate::folder::has_ending;
use crate::media::Media;
use crate::media::ffmpeg::{self, Probe, Running, Stream};
use crate::output::Output;
use crate::text;

/// The containers that can hold a time code track.
pub const ENDINGS: [&str; 4] = ["mov", "mp4", "m4v", "mxf"];
const PLAIN_SAMPLES: &str = "pcm_s24le";

/// Whether the copy is to have a picture. A name that ends in `.wav` asks for the sound alone.
pub fn is_wanted(media: &Media, path: &Path) -> bool {
    media.contents.video_fps.is_some() && !has_ending(path, &["wav", "bwf"])
}

pub fn stamp(
    media: &Media,
    start: Moment,
    muted: Option<usize>,
    (path, copy): (&Path, Output),
    stamped: &mut Stamped,
) -> Result<()> {
    let name = path.display();
    ensure!(
        has_ending(path, &ENDINGS),
        "{name}: end its name in .mov, .mp4 or .mxf, or in .wav for the sound alone"
    );
    let temporary = copy.temporary_path().with_context(|| format!("{name}: video needs a file"))?;
    let input = media.path().context("video cannot be stamped from a pipe")?;
    let probe = Probe::of(input).with_context(|| media.name.clone())?;
    let fps = media.contents.video_fps.filter(|fps| *fps >= 1.0);
    let fps = fps.or(probe.video().map(|video| video.fps())).unwrap_or(0.0).max(1.0);
    let (label, remainder) = nearest_picture(start, fps.round() as u32);
    let rate = start.timecode.rate();
    if (fps / rate.word_rate().fps() - (fps / rate.word_rate().fps()).round()).abs() > 5e-4 {
        stamped.warnings.push(format!(
            "its picture runs at {fps:.3} fps and its code at {rate}, so they agree only at the start"
        ));
    }

    let mut command = ffmpeg::command("ffmpeg", input);
    copy_streams(&mut command, &probe, &mut stamped.warnings);
    if let Some(channel) = muted {
        mute(&mut command, &probe, channel, &mut stamped.warnings)?;
    }
    command.args(["-timecode", &label, "-metadata:s", "timecode="]);
    // Cameras put plain samples in MP4, which ffmpeg writes only as QuickTime.
    let has_pcm = probe.audio().any(|stream| stream.codec_name.starts_with("pcm_"));
    let muxer = match has_ending(path, &["mxf"]) {
        true => "mxf",
        false if has_pcm || has_ending(path, &["mov"]) => "mov",
        false => "mp4",
    };
    command.args(["-f", muxer, "-progress", "pipe:1", "-y"]).arg(ffmpeg::url(temporary));
    run(&mut command, media, probe.seconds()).with_context(|| name.to_string())?;
    copy.finish()?;
    let milliseconds = remainder / fps * 1e3;
    stamped.lines.push(format!(
        "{name}: time code track {label}; the clip starts at {}, \
         a remainder of {remainder:+.2} frame ({milliseconds:+.1} ms)",
        text::moment(start)
    ));
    Ok(())
}

/// The label of the picture nearest to `start`, where labels count to `nominal`, and how many
/// pictures after it `start` lies.
fn nearest_picture(start: Moment, nominal: u32) -> (String, f64) {
    let rate = start.timecode.rate();
    let scale = f64::from(nominal) / f64::from(rate.nominal());
    let same_counting =
        |other: &&Rate| other.word_rate() == rate.word_rate() && other.nominal() == nominal;
    let (label, exact) = match Rate::ALL.iter().find(same_counting) {
        Some(pictures) => {
            let exact = (f64::from(start.timecode.count()) + start.subframe()) * scale;
            (Timecode::from_count(exact.round() as i64, *pictures).to_string(), exact)
        }
        // The seconds keep their label, and the frames are counted anew.
        None => {
            let [hours, minutes, seconds, frames] = start.timecode.fields();
            let exact = (f64::from(frames) + start.subframe()) * scale;
            let frames = exact.round() as u32;
            let seconds = 3600 * hours + 60 * minutes + seconds + frames / nominal;
            let fields = [seconds / 3600 % 24, seconds / 60 % 60, seconds % 60, frames % nominal];
            (fields.map(|field| format!("{field:02}")).join(":"), exact)
        }
    };
    (label, exact - exact.round() + 0.0)
}

/// Picture, sound and subtitles go across untouched. ffmpeg cannot write cameras' data tracks.
fn copy_streams(command: &mut Command, probe: &Probe, warnings: &mut Vec<String>) {
    for stream in &probe.streams {
        let is_media = ["video", "audio", "subtitle"].contains(&&*stream.codec_type);
        if is_media && !stream.codec_name.is_empty() {
            command.args(["-map", &format!("0:{}", stream.index)]);
        } else if stream.codec_tag_string != "tmcd" {
            let (kind, tag) = (&stream.codec_type, &stream.codec_tag_string);
            warnings.push(format!("its {kind} track ({tag}) is not in the copy"));
        }
    }
    command.args(["-c", "copy", "-map_metadata", "0"]);
    for (index, stream) in sound(probe) {
        if lossless_codec(stream).is_some_and(|codec| codec != stream.codec_name) {
            command.args([&format!("-c:a:{index}"), PLAIN_SAMPLES]);
        }
    }
}

/// The audio streams of the copy, with their numbers there.
fn sound(probe: &Probe) -> impl Iterator<Item = (usize, &Stream)> {
    probe.audio().filter(|stream| !stream.codec_name.is_empty()).enumerate()
}

/// The codec that a lossless stream can be written in. Discs and AVCHD pack samples their own way.
fn lossless_codec(stream: &Stream) -> Option<&str> {
    match &*stream.codec_name {
        "pcm_bluray" | "pcm_dvd" => Some(PLAIN_SAMPLES),
        codec => (codec.starts_with("pcm_") || ["alac", "flac"].contains(&codec)).then_some(codec),
    }
}

/// Codes the track that holds `channel` again, with that channel silent.
fn mute(
    command: &mut Command,
    probe: &Probe,
    mut channel: usize,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let mut tracks = sound(probe);
    let (index, stream) = loop {
        let (index, stream) = tracks.next().context("ffmpeg does not see the code's channel")?;
        if channel < stream.channels {
            break (index, stream);
        }
        channel -= stream.channels;
    };
    // Unlike `pan`, this works in doubles, which keep every bit of the other channels.
    let values: Vec<String> = (0..stream.channels)
        .map(|number| if number == channel { "0".into() } else { format!("val({number})") })
        .collect();
    command.args([format!("-filter:a:{index}"), format!("aeval={}:c=same", values.join("|"))]);
    if let Some(codec) = lossless_codec(stream) {
        command.args([&format!("-c:a:{index}"), codec]);
    } else {
        let (codec, bits_per_second) =
            (&stream.codec_name, (160_000 * stream.channels).to_string());
        command.args([&format!("-c:a:{index}"), "aac", &format!("-b:a:{index}"), &bits_per_second]);
        warnings.push(format!("muting a channel of its {codec} sound took coding it again as AAC"));
    }
    Ok(())
}

/// Runs ffmpeg to its end, and moves the progress bar as it reports.
fn run(command: &mut Command, media: &Media, seconds: Option<f64>) -> Result<()> {
    let mut ffmpeg = Running::start(command)?;
    for line in BufReader::new(&mut ffmpeg).lines() {
        let done = line?.strip_prefix("out_time_us=").and_then(|text| text.parse::<f64>().ok());
        if let Some((microseconds, seconds)) = done.zip(seconds) {
            media.progress.set(microseconds * 1e-6 / seconds);
        }
    }
    media.progress.pause();
    // Some versions report a full disk, and still exit with status 0.
    let complaint = ffmpeg.finish()?;
    ensure!(complaint.is_empty(), "ffmpeg: {complaint}");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_label_is_counted_as_the_picture_counts() {
        for (label, rate, subframe, nominal, expected, remainder) in [
            ("10:00:00:03", Rate::Fps25, 0.25, 25, "10:00:00:03", 0.25),
            ("10:00:00:03", Rate::Fps25, 0.625, 50, "10:00:00:07", 0.25),
            ("00:00:59;29", Rate::Fps30Drop, 0.75, 30, "00:01:00;02", -0.25),
            ("00:01:00;02", Rate::Fps30Drop, 0.0, 60, "00:01:00;04", 0.0),
            ("10:00:00:05", Rate::Fps25, 0.0, 30, "10:00:00:06", 0.0),
            ("23:59:59:24", Rate::Fps25, 0.9375, 100, "00:00:00:00", -0.25),
        ] {
            let first = Timecode::parse(label, rate).unwrap().to_samples(48_000);
            let offset = (subframe * rate.samples_per_frame(48_000)) as u64;
            let start = Moment::from_samples(first + offset, 48_000, rate);
            assert_eq!(nearest_picture(start, nominal), (expected.into(), remainder));
        }
    }
}
