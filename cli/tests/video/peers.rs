//! Other programs read what `convert` writes.

use biphase::Rate;

use crate::support::{Ran, Scratch};
use crate::{column, labels};

/// What ffmpeg's `readvitc` reads in each frame.
fn readvitc(scratch: &Scratch, input: &str, filters: &str) -> Vec<String> {
    let printed =
        scratch.ffmpeg(&format!("{input} -vf {filters}readvitc,metadata=print:file=- -f null -"));
    let printed = String::from_utf8(printed).unwrap();
    assert!(!printed.contains("found=0"), "{printed}");
    printed
        .lines()
        .filter_map(|line| Some(line.strip_prefix("lavfi.readvitc.tc_str=")?.into()))
        .collect()
}

#[test]
fn ffmpeg_reads_every_frame_of_the_y4m() {
    let scratch = Scratch::new();
    for (rate, start) in [(Rate::Fps25, "23:59:55:00"), (Rate::Fps29_97Drop, "00:00:55;00")] {
        for (frames, size) in [(300, ""), (5, "--full-frame")] {
            scratch.ok(&format!(
                "convert --to vitc --rate {rate} --start {start} --duration {frames}f \
                 --user-bits 87654321 {size} -o vitc.y4m --force"
            ));
            assert_eq!(readvitc(&scratch, "-i vitc.y4m", ""), labels(start, rate, frames, 1));
        }
    }
}

#[test]
fn ffmpeg_finds_vitc_on_the_right_lines_of_a_stream() {
    let scratch = Scratch::new();
    for (rate, size, left, lines) in [
        (Rate::Fps29_97, "858x525", 138, [14, 16, 277, 279]),
        (Rate::Fps25, "864x625", 144, [19, 21, 332, 334]),
    ] {
        scratch.ok(&format!("convert --to stream --rate {rate} --duration 2f -o all.v210 --force"));
        for line in lines {
            let crop = format!("crop=720:1:{left}:{},format=yuv422p,", line - 1);
            let read = readvitc(&scratch, &format!("-f v210 -s {size} -i all.v210"), &crop);
            assert_eq!(read, labels("01:00:00:00", rate, 2, 1), "line {line}");
        }
    }
}

#[test]
fn vitc_is_read_after_ffmpeg_has_blurred_shifted_scaled_and_added_noise() {
    let scratch = Scratch::new();
    scratch.ok("convert --to vitc --duration 10f -o clean.y4m");
    for filters in [
        "gblur=sigma=2.5:sigmaV=0.01,noise=c0s=30:c0f=t",
        "crop=704:32:14:0,format=yuv420p",
        "lutyuv=y=val/3+30,scale=1920:32,format=yuv422p10le",
        "scale=352:32,format=gray",
    ] {
        scratch.ffmpeg(&format!("-i clean.y4m -vf {filters} -strict -1 worn.y4m"));
        let read = scratch.inspect("worn.y4m");
        assert_eq!(
            column(&read, "timecode"),
            labels("01:00:00:00", Rate::Fps25, 10, 4),
            "{filters}"
        );
        assert_eq!(column(&read, "line")[..4], ["19", "332", "21", "334"]);
    }
}

#[test]
fn an_ordinary_picture_holds_no_vitc() {
    let scratch = Scratch::new();
    for source in
        ["testsrc2=s=720x64", "smptebars=s=720x64", "cellauto=s=96x64:seed=1,scale=720:64"]
    {
        scratch.ffmpeg(&format!("-f lavfi -i {source} -frames 3 -pix_fmt yuv420p picture.y4m"));
        assert_eq!(scratch.run("inspect picture.y4m").status, Some(1), "{source}");
    }
}

fn gstreamer(scratch: &Scratch, width: usize) -> Vec<String> {
    scratch.write("vbi.py", include_str!("gstreamer_vbi.py"));
    let printed =
        Ran::of(&mut scratch.command("python3", &format!("vbi.py rows.v210 {width}"))).text();
    printed.lines().map(String::from).collect()
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs GStreamer")]
fn gstreamer_accepts_every_packet_in_v210() {
    let scratch = Scratch::new();
    for (target, width, rows, packets) in [
        ("hanc-ltc", 720, 50, 50),
        ("hanc-vitc", 720, 100, 100),
        ("atc", 1920, 50, 50),
        ("atc --atc both --rp215 0102AABB1234", 1920, 100, 200),
    ] {
        let convert = format!("convert --to {target} --duration 2s --user-bits 87654321");
        // The low eight bits of each word but the flag, the count and the checksum.
        let data = |line: &str| {
            let words: Vec<_> = line.split(' ').map(|word| word[1..].to_lowercase()).collect();
            words[3..5].concat() + &words[6..words.len() - 1].concat()
        };
        let expected: Vec<_> = scratch.ok(&convert).lines().map(data).collect();
        assert_eq!(expected.len(), packets);
        for (width, flag) in [(width, ""), (1280, "--width 1280")] {
            scratch.ok(&format!("{convert} {flag} -o rows.v210 --force"));
            let found = gstreamer(&scratch, width);
            let found: Vec<_> = found.iter().map(|line| line.split_once(' ').unwrap()).collect();
            assert_eq!(
                found.iter().map(|(_, data)| *data).collect::<Vec<_>>(),
                expected,
                "{target}"
            );
            assert_eq!(found[packets - 1].0, (rows - 1).to_string());
            assert!(scratch.ok("inspect rows.v210").contains(&format!("v210, {width} wide")));
        }
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs GStreamer")]
fn gstreamer_rejects_the_packet_that_inspect_rejects() {
    let scratch = Scratch::new();
    scratch.ok("convert --to hanc-ltc --duration 3f -o rows.v210");
    let mut rows = scratch.read("rows.v210");
    rows[1920 + 8] ^= 1;
    scratch.write("rows.v210", rows);
    assert_eq!(
        gstreamer(&scratch, 720).iter().map(|line| &line[..1]).collect::<Vec<_>>(),
        ["0", "2"]
    );
    assert_eq!(
        column(&scratch.inspect("rows.v210"), "fault"),
        ["", "bad parity in user word 0", ""]
    );
}
