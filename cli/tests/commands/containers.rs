//! One signal, saved by ffmpeg in each container, reads the same.

use biphase::Rate;

use crate::support::*;

const PICTURE: &str = "-f lavfi -i color=s=32x32:r=25:d=1.2";

/// A folder with `source.wav`, in which frame 10:00:00:01 begins at sample 1420.
fn with_source() -> Scratch {
    let scratch = Scratch::new();
    scratch.write_wav("source.wav", &[&code("10:00:00:00", Rate::Fps25, 500, 57_600)]);
    // hound calls a lone channel front left, which ffmpeg's encoders refuse; this is the centre.
    let mut bytes = scratch.read("source.wav");
    bytes[40] = 4;
    scratch.write("source.wav", bytes);
    scratch
}

/// Reads a file under a name that tells nothing, and holds each frame to its place.
#[track_caller]
fn check(scratch: &Scratch, name: &str, channel: usize, shift: f64, has_ffmpeg: bool) {
    scratch.write("nameless", scratch.read(name));
    let mut command = scratch.command(BIPHASE, "read nameless --format csv");
    if !has_ffmpeg {
        command.env("PATH", "");
    }
    let ran = Ran::of(&mut command);
    assert_eq!(ran.status, Some(0), "{name}: {}", ran.stderr);
    let frames = records(&ran.text());
    assert!(frames.len() >= 20, "{name}: {} frames", frames.len());
    for frame in frames {
        let label = biphase::Timecode::parse(&frame["timecode"], Rate::Fps25).unwrap();
        let place = f64::from(label.count() - 900_000) * 1920.0 - 500.0 + shift;
        assert!((number(&frame, "start") - place).abs() < 2.0, "{name}: {frame:?}");
        assert_eq!(frame["channel"], channel.to_string(), "{name}");
    }
}

/// Saves the inputs under each name with its flags, in one run of ffmpeg.
fn save(scratch: &Scratch, inputs: &str, files: &[(&str, &str)]) {
    let outputs: Vec<String> =
        files.iter().map(|(name, flags)| format!("{flags} {name}")).collect();
    scratch.ffmpeg(&format!("{inputs} {}", outputs.join(" ")));
}

#[test]
fn audio_files_need_no_ffmpeg() {
    let files = [
        ("a.wav", "-rf64 always"),
        ("b.wav", "-c:a pcm_f64le"),
        ("a.w64", "-c:a pcm_s24le"),
        ("a.aiff", "-c:a pcm_s24be"),
        ("a.caf", "-c:a pcm_s24be"),
        ("b.caf", "-c:a alac"),
        ("a.flac", ""),
        ("a.mp3", "-b:a 192k"),
        // The ffmpeg of `make test-windows` lacks this encoder.
        #[cfg(not(windows))]
        ("a.ogg", "-c:a libvorbis -q:a 6"),
        ("a.m4a", "-b:a 192k"),
        ("b.m4a", "-c:a alac"),
    ];
    let scratch = with_source();
    save(&scratch, "-i source.wav", &files);
    files.iter().for_each(|(name, _)| check(&scratch, name, 1, 0.0, false));
}

#[test]
fn movies_need_no_ffmpeg() {
    let files = [
        ("be24.mov", "-c:a pcm_s24be"),
        ("le24.mov", "-c:a pcm_s24le"),
        ("be16.mov", "-c:a pcm_s16be"),
        ("le16.mov", "-c:a pcm_s16le -movflags faststart"),
        ("float.mov", "-c:a pcm_f32be"),
        ("aac.mov", "-b:a 192k"),
        ("aac.mp4", "-b:a 192k"),
    ];
    let scratch = with_source();
    save(&scratch, &format!("{PICTURE} -i source.wav"), &files);
    files.iter().for_each(|(name, _)| check(&scratch, name, 1, 0.0, false));
    scratch.ffmpeg("-i source.wav -ar 96000 -c:a pcm_s24be fast.mov");
    assert!((number(&scratch.frames("fast.mov")[0], "start") - 2840.0).abs() < 2.0);
}

#[test]
fn edit_lists_move_the_sound() {
    let scratch = with_source();
    scratch.ffmpeg(&format!("{PICTURE} -itsoffset 0.25 -i source.wav -c:a pcm_s16le late.mov"));
    check(&scratch, "late.mov", 1, 12_000.0, false);
    scratch.ffmpeg(&format!("{PICTURE} -i source.wav -b:a 192k whole.mp4"));
    scratch.ffmpeg("-ss 0.21 -i whole.mp4 -c copy cut.mp4");
    check(&scratch, "cut.mp4", 1, -10_080.0, false);
}

#[test]
fn every_track_and_channel_is_searched() {
    let scratch = with_source();
    let tone = "-f lavfi -i sine=d=1.2:r=44100 -i source.wav";
    let files = [
        ("two.mp4", "-map 0 -map 1 -map 2 -b:a 192k"),
        ("two.mov", "-map 1 -map 2 -c:a pcm_s24be"),
    ];
    save(&scratch, &format!("{PICTURE} {tone}"), &files);
    files.iter().for_each(|(name, _)| check(&scratch, name, 2, 0.0, false));
    let spread = "-af pan=7.1|c5=c0";
    scratch.ffmpeg(&format!(
        "-i source.wav {spread} a.wav {spread} a.flac {spread} -c:a pcm_s24be a.mov"
    ));
    ["a.wav", "a.flac", "a.mov"].iter().for_each(|name| check(&scratch, name, 6, 0.0, false));
}

#[test]
fn the_rest_go_through_ffmpeg_or_ask_for_it() {
    let files = [
        ("a.mxf", "-s 720x576 -c:a pcm_s24le -timecode 10:00:00:00"),
        ("a.mts", "-c:a ac3"),
        ("a.mkv", "-c:a flac"),
        ("fragments.mp4", "-b:a 192k -movflags frag_keyframe+delay_moov"),
        ("a.opus", "-b:a 192k"),
        ("mu-law.wav", "-c:a pcm_mulaw"),
    ];
    let scratch = with_source();
    save(&scratch, &format!("{PICTURE} -i source.wav"), &files);
    for (name, _) in files {
        check(&scratch, name, 1, 0.0, true);
        let without = Ran::of(scratch.command(BIPHASE, &format!("read {name}")).env("PATH", ""));
        assert!(without.refusal().contains("needs ffmpeg"), "{name}");
    }
    assert_eq!(scratch.summary("a.mxf")["metadata"]["timecode"], "10:00:00:00");
}

#[test]
fn a_hole_in_compressed_audio_does_not_move_what_follows() {
    let scratch = with_source();
    scratch.ffmpeg("-i source.wav a.flac");
    let mut bytes = scratch.read("a.flac");
    let middle = bytes.len() / 2;
    bytes[middle..middle + 100].fill(0);
    scratch.write("a.flac", bytes);
    check(&scratch, "a.flac", 1, 0.0, false);
    assert!(scratch.run("read a.flac").stderr.contains("damaged"));
}

#[test]
fn a_playlist_leads_to_no_other_file() {
    let scratch = with_source();
    scratch.write("list.wav", "ffconcat version 1.0\nfile source.wav\n");
    assert!(scratch.refused("read list.wav").contains("not audio"));
}
