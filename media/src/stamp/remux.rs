//! Copies of video in a container that ffmpeg writes. Picture and sound go across untouched.

use std::process::Command;

use super::mute;
use super::outcome::Stamped;
use super::wrapper::Muxer;
use crate::error::{Result, error};
use crate::ffmpeg::{self, Probe, Stream};
use crate::input::Input;
use crate::movie::{Movie, Rewrite};
use crate::open::Media;
use crate::output::Output;
use crate::time::Label;

const TEXT_SUBTITLES: [&str; 6] = ["ass", "mov_text", "ssa", "subrip", "text", "webvtt"];
/// The clock of broadcast streams, so that no delay between tracks is rounded.
const MOVIE_TIMESCALE: &str = "90000";

/// Writes a copy whose first picture has `label`, with its sound moved so many seconds later.
pub fn copy(
    media: &Media,
    muxer: Muxer,
    (label, sound_delay): (Label, f64),
    out: &mut Output,
    stamped: &mut Stamped,
) -> Result<()> {
    let input = media.file()?;
    let probe = media.contents.probe.clone().map_or_else(|| Probe::of(input), Ok)?;
    let mut command = ffmpeg::command("ffmpeg", &["-fflags", "+genpts"], input);
    command.args(["-c", "copy", "-map_metadata", "0"]);
    map_streams(&mut command, &probe, muxer, &mut stamped.warnings);
    let has_plain_sound = code_sound(&mut command, media, &probe, muxer, stamped);
    if probe.lacks_first_key_frame || probe.has_broken_leading_pictures {
        let warning =
            "it starts between key frames, and the pictures that cannot be decoded are left out";
        stamped.warnings.push(warning.into());
    }
    if probe.has_broken_leading_pictures {
        command.args(["-bsf:v:0", r"noise=amount=0:drop=lt(pts\,startpts)"]);
    }
    if sound_delay != 0.0 {
        command.args(["-bsf:a", &format!("setts=ts=TS+({sound_delay})/TB")]);
    }
    if !muxer.is_movie() && probe.video().is_some_and(Stream::is_rotated) {
        stamped.warnings.push("its picture's rotation may not be in the copy".into());
    }
    if let Some(reel) = probe.tag("reel_name") {
        command.args(["-metadata", &format!("reel_name={reel}")]);
    }
    command.args(["-metadata:s", "timecode="]);
    if !muxer.is_movie() {
        command.args(["-metadata", &format!("timecode={label}")]);
        return ffmpeg::write(&mut command, muxer.name(), out, |seconds| media.reached(seconds));
    }
    command.args(["-metadata", "timecode=", "-movie_timescale", MOVIE_TIMESCALE]);
    // Without this, only the few tags that iTunes knows are written.
    command.args(["-movflags", "use_metadata_tags"]);
    // Cameras put plain samples in MP4, which ffmpeg writes only as QuickTime.
    let muxer = if has_plain_sound { Muxer::Mov } else { muxer };
    ffmpeg::write(&mut command, muxer.name(), out, |seconds| media.reached(seconds))?;
    add_track(out, label, probe.tag("reel_name"))
}

/// ffmpeg's own time code track would count at the mean rate, and start before a late picture.
fn add_track(out: &mut Output, label: Label, reel: Option<&str>) -> Result<()> {
    let (file, path) = out.file()?;
    let mut input = Input::open(path)?;
    let movie = Movie::read(&mut input)?;
    let picture =
        movie.picture(&mut input)?.ok_or_else(|| error!(Ffmpeg, "ffmpeg wrote no picture"))?;
    Rewrite::new(&movie, input, (label, picture), reel)?.write_in_place(file)
}

/// Takes each stream that the container can hold, and names the others.
fn map_streams(command: &mut Command, probe: &Probe, muxer: Muxer, warnings: &mut Vec<String>) {
    let (mut streams, mut subtitles) = (0, 0);
    for stream in probe.streams.iter().filter(|stream| stream.codec_tag_string != "tmcd") {
        let codec = &*stream.codec_name;
        let is_text = TEXT_SUBTITLES.contains(&codec);
        let is_held = match (&*stream.codec_type, muxer) {
            ("attachment", Muxer::Matroska) => true,
            _ if codec.is_empty() => false,
            ("audio", _) => stream.channels > 0,
            ("video", _) => stream.is_moving_picture() || muxer == Muxer::Matroska,
            ("subtitle", Muxer::Matroska) => is_text || codec.ends_with("_subtitle"),
            ("subtitle", Muxer::Mp4 | Muxer::Mov | Muxer::Webm) => is_text,
            ("data", Muxer::Mxf) => codec == "smpte_436m_anc",
            _ => false,
        };
        if !is_held {
            warnings.push(format!(
                "its {} track ({}) is not in the copy",
                stream.codec_type,
                kind(stream)
            ));
            continue;
        }
        command.args(["-map", &format!("0:{}", stream.index)]);
        if let Some(title) = stream.title().filter(|_| muxer.is_movie()) {
            command.args([format!("-metadata:s:{streams}"), format!("handler_name={title}")]);
        }
        streams += 1;
        if stream.codec_type == "subtitle" {
            let new = match muxer {
                Muxer::Webm => "webvtt",
                Muxer::Matroska if codec == "mov_text" => "subrip",
                Muxer::Matroska => codec,
                _ => "mov_text",
            };
            command.arg(format!("-c:s:{subtitles}")).arg(if new == codec { "copy" } else { new });
            subtitles += 1;
        }
    }
}

fn kind(stream: &Stream) -> &str {
    if stream.codec_name.is_empty() { &stream.codec_tag_string } else { &stream.codec_name }
}

/// Mutes what is to be muted, and unpacks lossless sound that the container cannot hold as it is.
/// It says whether the copy has plain samples.
fn code_sound(
    command: &mut Command,
    media: &Media,
    probe: &Probe,
    muxer: Muxer,
    stamped: &mut Stamped,
) -> bool {
    let lossy = if muxer == Muxer::Webm { ["libopus", "Opus"] } else { ["aac", "AAC"] };
    let (muted, mut has_plain_sound) = (mute::by_track(media, &stamped.muted), false);
    for (index, track) in media.contents.tracks.iter().enumerate() {
        let codec = probe.audio().nth(track.number).map_or("", |stream| &stream.codec_name);
        if let Some((_, channels)) = muted.iter().find(|(own, _)| own.number == track.number) {
            mute::silence(command, (index, track, channels), lossy, &mut stamped.warnings);
        }
        // Discs and AVCHD pack samples their own way, and MXF takes only little-endian ones.
        let is_packed = ["pcm_bluray", "pcm_dvd"].contains(&codec)
            || muxer == Muxer::Mxf && codec.starts_with("pcm_") && codec.ends_with("be")
            || muxer.is_movie() && codec == "flac";
        if is_packed {
            command.args([&format!("-c:a:{index}"), mute::plain_codec(track)]);
        }
        has_plain_sound |= is_packed || codec.starts_with("pcm_");
    }
    has_plain_sound
}
