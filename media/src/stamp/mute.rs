//! Silences channels of sound that has to be coded again for it.

use std::process::Command;

use crate::error::Result;
use crate::ffmpeg::{self};
use crate::open::{Media, Track};
use crate::output::Output;
use crate::pcm::Encoding;

/// More than cameras spend, so that the second coding is not heard.
const BITS_A_SECOND: usize = 160_000;

/// The tracks that hold any of a file's `channels`, each with those channels' numbers in it.
pub fn by_track<'a>(media: &'a Media, channels: &[usize]) -> Vec<(&'a Track, Vec<usize>)> {
    let tracks = media.contents.tracks.iter().map(|track| {
        let own = channels.iter().filter(|channel| track.channels().contains(channel));
        (track, own.map(|channel| channel - track.channels().start).collect::<Vec<_>>())
    });
    tracks.filter(|(_, own)| !own.is_empty()).collect()
}

/// The codec for a track's samples as they are.
pub fn plain_codec(track: &Track) -> &'static str {
    match track.format.encoding {
        Encoding::U8 | Encoding::S16 => "pcm_s16le",
        Encoding::S24 | Encoding::S24In32 => "pcm_s24le",
        Encoding::S32 => "pcm_s32le",
        _ => "pcm_f32le",
    }
}

/// Has the copy's audio stream `index` coded again from `track`, with these channels silent. Lossy
/// sound is coded with `lossy`, which is ffmpeg's name for the encoder and the codec's own.
pub fn silence(
    command: &mut Command,
    (index, track, channels): (usize, &Track, &[usize]),
    lossy: [&str; 2],
    warnings: &mut Vec<String>,
) {
    // Unlike `pan`, this works in doubles, which keep every bit of the other channels.
    let values: Vec<String> = (0..track.format.channels)
        .map(
            |number| if channels.contains(&number) { "0".into() } else { format!("val({number})") },
        )
        .collect();
    command.args([format!("-filter:a:{index}"), format!("aeval={}:c=same", values.join("|"))]);
    command.arg(format!("-c:a:{index}"));
    match track.codec.as_deref() {
        None => command.arg(plain_codec(track)),
        Some(lossless @ ("alac" | "flac")) => command.arg(lossless),
        Some(codec) => {
            let [encoder, name] = lossy;
            warnings.push(format!(
                "muting a channel of its {codec} sound took coding it again as {name}"
            ));
            let bits = (BITS_A_SECOND * track.format.channels).to_string();
            command.args([encoder, &format!("-b:a:{index}"), &bits])
        }
    };
}

/// One track of a movie with these channels silent, alone in a movie of the same kind and clock.
pub fn code_again(
    media: &Media,
    track: &Track,
    channels: &[usize],
    (is_quicktime, timescale): (bool, u32),
    warnings: &mut Vec<String>,
) -> Result<Output> {
    let mut donor = Output::scratch()?;
    let mut command = ffmpeg::command("ffmpeg", &["-copyts"], media.file()?);
    command.args(["-map", &format!("0:a:{}", track.number), "-map_chapters", "-1"]);
    silence(&mut command, (0, track, channels), ["aac", "AAC"], warnings);
    let muxer = if is_quicktime || track.codec.is_none() { "mov" } else { "mp4" };
    command.args(["-strict", "experimental", "-movie_timescale", &timescale.to_string()]);
    ffmpeg::write(&mut command, muxer, &mut donor, |seconds| media.reached(seconds))?;
    Ok(donor)
}
