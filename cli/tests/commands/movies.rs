//! Stamped video, with ffprobe as the witness. `tests/card` has more kinds of camera.

use biphase::Rate;

use crate::support::*;

const AAC: &str = "-c:a aac -b:a 256k";

/// A folder with `sound.wav`: noise on the left, and on the right code from `start`.
fn with_sound(start: &str, rate: Rate) -> Scratch {
    let scratch = Scratch::new();
    scratch.write_wav("sound.wav", &[&noise(1, 0.05, 72_000), &code(start, rate, 0, 72_000)]);
    scratch
}

fn picture(fps: &str) -> String {
    format!("-f lavfi -i testsrc=s=32x32:r={fps}:d=1")
}

fn label(scratch: &Scratch, name: &str) -> String {
    let mut labels = scratch.ffprobe(name, "stream_tags=timecode:format_tags=timecode");
    labels.dedup();
    labels.join(" and ")
}

/// A checksum of each packet of these streams, with its time.
fn packets(scratch: &Scratch, name: &str, maps: &str) -> Vec<u8> {
    scratch.ffmpeg(&format!("-copyts -i {name} {maps} -c copy -f framemd5 -"))
}

fn find(bytes: &[u8], name: &[u8]) -> usize {
    bytes.windows(name.len()).position(|found| found == name).unwrap()
}

#[test]
fn every_layout_of_a_movie_keeps_its_packets_and_its_order() {
    let scratch = with_sound("10:00:00:00", Rate::Fps25);
    let layouts = [
        ("last.mp4", ""),
        ("first.mp4", "-movflags faststart -timecode 01:00:00:00"),
        ("tagged.mov", "-movflags use_metadata_tags -timecode 01:00:00:00"),
        ("fragments.mp4", "-g 5 -movflags frag_keyframe+delay_moov"),
        (
            "relative.mp4",
            "-g 5 -movflags frag_keyframe+delay_moov+default_base_moof -timecode 01:00:00:00",
        ),
    ];
    let outputs = layouts.map(|(name, flags)| format!("-c:v mpeg4 {AAC} {flags} {name}"));
    scratch.ffmpeg(&format!("{} -i sound.wav {}", picture("25"), outputs.join(" ")));
    for (name, _) in layouts {
        let copy = format!("out/{name}");
        scratch.ok(&format!("stamp {name} -o out/"));
        assert_eq!(label(&scratch, &copy), "10:00:00:00", "{name}");
        let maps = "-map 0:v -map 0:a";
        assert!(packets(&scratch, name, maps) == packets(&scratch, &copy, maps), "{name}");
        let is_index_first = |name: &str| {
            let bytes = scratch.read(name);
            find(&bytes, b"moov") < find(&bytes, b"mdat")
        };
        assert_eq!(is_index_first(name), is_index_first(&copy), "{name}");
    }
}

#[test]
fn the_track_starts_with_a_late_picture_and_counts_as_it_does() {
    for (fps, start, rate, expected) in [
        ("25", "10:00:00:00", Rate::Fps25, "10:00:00:10"),
        ("100", "10:00:00:00", Rate::Fps25, "10:00:00:40"),
        ("120000/1001", "10:00:59;20", Rate::Fps29_97Drop, "10:01:00;016"),
        ("24000/1001", "10:00:00:00", Rate::Fps29_97, "10:00:00:10"),
    ] {
        let scratch = with_sound(start, rate);
        let inputs = format!("-itsoffset 0.4 {} -i sound.wav", picture(fps));
        scratch.ffmpeg(&format!(
            "{inputs} -c:v mjpeg -vf fps={fps} -fps_mode vfr -c:a pcm_s16le in.mov"
        ));
        let ran = scratch.run("stamp in.mov -o out.mov");
        assert_eq!((ran.status, &*ran.stderr), (Some(0), ""), "{fps}");
        assert_eq!(label(&scratch, "out.mov").replace(";16", ";016"), expected);
        let starts = scratch.ffprobe("out.mov", "stream=start_time");
        assert_eq!(starts[2], starts[0], "{fps}");
        let ran = scratch.run("read out.mov --format json");
        assert_eq!(
            (&*ran.stderr, &ran.json()["files"][0]["metadata"]["agrees"]),
            ("", &true.into())
        );
    }
}

#[test]
fn the_loss_of_drop_frame_counting_is_named() {
    let scratch = with_sound("10:07:00;15", Rate::Fps29_97Drop);
    scratch.ffmpeg(&format!("{} -i sound.wav -c:v mpeg4 {AAC} in.mp4", picture("24000/1001")));
    assert!(scratch.run("stamp in.mp4 -o out.mp4").stderr.contains("no drop-frame counting"));
    assert_eq!(label(&scratch, "out.mp4"), "10:07:00:12");
}

#[test]
fn each_codec_goes_to_a_container_that_holds_it() {
    let scratch = with_sound("10:00:00:00", Rate::Fps25);
    scratch.write("words.srt", "1\n00:00:00,000 --> 00:00:00,900\nHello\n");
    let files = [
        ("a.mkv", "-c:v prores_ks -c:a pcm_s24le -metadata reel_name=A007", "a.mov"),
        ("b.mkv", "-c:v ffv1 -c:a flac", "b.mkv"),
        ("c.webm", "-c:v libvpx -c:a libopus -b:a 256k", "c.webm"),
        ("d.mkv", "-c:v mpeg4 -c:a ac3", "d.mp4"),
    ];
    let outputs = files.map(|(name, flags, _)| format!("{flags} {name}"));
    scratch.ffmpeg(&format!("{} -i sound.wav -i words.srt {}", picture("25"), outputs.join(" ")));
    for (name, _, copy) in files {
        let (ran, copy) = (scratch.run(&format!("stamp {name} -o out/")), format!("out/{copy}"));
        assert_eq!((ran.status, &*ran.stderr), (Some(0), ""), "{name}");
        assert_eq!(label(&scratch, &copy), "10:00:00:00", "{name}");
        assert_eq!(
            scratch.ffprobe(&copy, "stream=codec_type")[..3],
            ["video", "audio", "subtitle"]
        );
    }
    assert!(scratch.ffprobe("out/a.mov", "stream_tags=reel_name").contains(&"A007".into()));
    assert!(
        scratch.refused("stamp b.mkv -o b.mp4").contains("cannot hold ffv1; end its name in .mkv")
    );
}

#[test]
fn a_decoders_delay_and_a_clock_that_wraps_shift_nothing() {
    let scratch = with_sound("10:00:00:00", Rate::Fps25);
    let files = [
        ("a.wmv", "-c:v wmv2 -c:a wmav2 -b:a 256k", "a.mkv"),
        ("b.ts", "-c:v mpeg2video -c:a mp2 -output_ts_offset 95441.9", "b.mp4"),
        ("c.webm", "-c:v libvpx -c:a libopus -b:a 256k", "c.webm"),
    ];
    let outputs = files.map(|(name, flags, _)| format!("{flags} {name}"));
    scratch.ffmpeg(&format!("{} -i sound.wav {}", picture("25"), outputs.join(" ")));
    for (name, _, copy) in files {
        scratch.ok(&format!("stamp {name} -o out/"));
        assert_eq!(label(&scratch, &format!("out/{copy}")), "10:00:00:00", "{name}");
        let [before, after] = [name.into(), format!("out/{copy}")].map(|name| {
            let summary = scratch.summary(&name);
            let at_sample_0 = summary["start"]["time_reference"].as_f64().unwrap() / 48_000.0;
            at_sample_0 + summary["picture"]["start_seconds"].as_f64().unwrap()
        });
        assert!((after - before).abs() < 0.002, "{name}: {before} and {after}");
    }
}

#[test]
fn muting_lossy_sound_keeps_its_place_and_the_other_tracks() {
    let scratch = Scratch::new();
    let mut click = vec![0.0; 48_000];
    click[24_000..24_010].fill(0.9);
    scratch.write_wav("sound.wav", &[&click, &code("10:00:00:00", Rate::Fps25, 0, 48_000)]);
    let flags = "-timecode 01:00:00:00 -metadata:s:v reel_name=A001 -movflags faststart";
    scratch.ffmpeg(&format!("{} -i sound.wav -c:v mpeg4 {AAC} {flags} in.mov", picture("25")));
    assert!(scratch.run("stamp in.mov -o out.mov --mute-ltc").stderr.contains("again as AAC"));
    assert!(packets(&scratch, "in.mov", "-map 0:v") == packets(&scratch, "out.mov", "-map 0:v"));
    assert_eq!(scratch.ffprobe("out.mov", "stream_tags=reel_name"), ["A001"]);
    scratch.ffmpeg("-i out.mov out.wav");
    let [left, right] = &scratch.read_wav("out.wav")[..] else { panic!("not stereo") };
    assert!(left.iter().position(|sample| *sample > 15_000).unwrap().abs_diff(24_000) <= 1);
    assert!(right.iter().all(|sample| sample.abs() < 300));

    scratch.ffmpeg("-i in.mov -c copy -movflags frag_keyframe+delay_moov in.mp4");
    scratch.ok("stamp in.mp4 -o out.mp4 --mute-ltc");
    scratch.ffmpeg("-i out.mp4 out.wav");
    let [left, right] = &scratch.read_wav("out.wav")[..] else { panic!("not stereo") };
    assert!(left.iter().position(|sample| *sample > 15_000).unwrap().abs_diff(24_000) <= 1);
    assert!(right.iter().all(|sample| sample.abs() < 300));
}

#[test]
fn an_offset_moves_the_label_and_a_start_stands_in_for_code() {
    let scratch = with_sound("10:00:00:00", Rate::Fps25);
    scratch.ffmpeg(&format!("{} -i sound.wav -c:v mpeg4 {AAC} in.mp4 -an mute.mp4", picture("50")));
    for (arguments, expected) in [
        ("in.mp4 --offset 3f", "10:00:00:03"),
        ("in.mp4 --offset -40ms", "09:59:59:48"),
        ("mute.mp4 --start 11:00:00:49", "11:00:00:49"),
        ("mute.mp4 --start 11:00:00:10 --rate 25", "11:00:00:20"),
    ] {
        scratch.ok(&format!("stamp {arguments} -o out.mp4 --force"));
        assert_eq!(label(&scratch, "out.mp4"), expected, "{arguments}");
    }
    assert!(scratch.refused("stamp in.mp4 -o x.mp4 --offset 2").contains("unit"));
    assert!(scratch.refused("stamp sound.wav -o x.wav --start 11:00:00:00").contains("--rate"));
    assert!(scratch.refused("stamp in.mp4 mute.mp4 -o x --start 11:00:00:00").contains("several"));
}

#[test]
fn cameras_ways_of_counting_are_read_as_ffprobe_reads_them() {
    let scratch = Scratch::new();
    for (fps, counts_to) in
        [("30000/1001", 29), ("60000/1001", 30), ("60000/1001", 59), ("100", 100)]
    {
        scratch.ffmpeg(&format!("{} -c:v mjpeg -timecode 05:06:07:08 in.mov", picture(fps)));
        let mut bytes = scratch.read("in.mov");
        let description = bytes.windows(4).rposition(|name| name == b"tmcd").unwrap();
        bytes[description + 28] = counts_to;
        scratch.write("in.mov", bytes);
        assert_eq!(scratch.summary("in.mov")["metadata"]["timecode"], label(&scratch, "in.mov"));
    }
}

#[test]
fn sonys_metadata_track_gives_a_time() {
    let scratch = Scratch::new();
    let sample = [&[0; 13][..], &[14, 3, 59, 0, 47], &[0; 78]].concat();
    scratch.write("samples", sample.repeat(50));
    let track =
        "-f rawvideo -s 8x4 -pix_fmt rgb24 -r 50 -i samples -map 0 -map 1 -c:v:0 mjpeg -c:v:1 copy";
    scratch.ffmpeg(&format!("{} {track} -tag:v:1 rtmd -strict -2 in.mov", picture("50")));
    let mut bytes = scratch.read("in.mov");
    let handler = bytes.windows(8).rposition(|name| name == b"mhlrvide").unwrap();
    bytes[handler + 4..handler + 8].copy_from_slice(b"meta");
    scratch.write("in.mov", bytes);
    assert_eq!(label(&scratch, "in.mov"), "14:03:59:47");
    assert_eq!(scratch.summary("in.mov")["metadata"]["timecode"], "14:03:59:47");
    assert!(scratch.run("stamp in.mov -o out.mov --start 10:00:00:00").stderr.contains("rtmd"));
    assert_eq!(scratch.summary("out.mov")["metadata"]["timecode"], "10:00:00:00");
}
