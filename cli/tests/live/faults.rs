//! Devices that are missing or go away, and readers that do not read.

use std::io::{BufRead, BufReader, Write};

use tempfile::NamedTempFile;

use crate::assert_unbroken;
use crate::rig::{BIPHASE, Process, Record, Server, times, unique_name};
use crate::show_control::{packets_in_a_row, receiver};

#[test]
fn all_commands_carry_on_after_the_server_is_stopped_and_started() {
    let mut server = Server::start();
    let mut programs = ["play --host jack", "jam --host jack", "listen --host jack --device input"]
        .map(|command| server.biphase(command));
    let [play, jam, listen] = &programs;
    let wire = |server: &Server| {
        server.connect(&play.output(0), &jam.input(0));
        server.connect(&jam.output(0), &listen.input(0));
    };
    wire(&server);
    listen.wait_for_records(|records| records.len() > 5);
    server.stop();
    let streams = [(play, 1), (jam, 2), (listen, 1)];
    streams.iter().for_each(|(program, count)| program.wait_for_note("has gone", *count));
    listen.wait_for_note("lost", 1);
    let before = listen.records();
    // They come back one at a time, as they started.
    programs.iter().for_each(|program| program.signal("STOP"));
    server.launch(44_100).unwrap();
    for (program, count) in streams {
        program.signal("CONT");
        program.wait_for_note("is back", count);
    }
    wire(&server);
    let is_healthy = |last: &[Record]| {
        let joined = |pair: &[Record]| {
            pair[1].time == pair[0].time + 1 && (pair[1].start - pair[0].start - 1764.0).abs() < 0.1
        };
        last.windows(2).all(joined)
    };
    let all = listen.wait_for_records(|all| all[before.len()..].windows(20).any(is_healthy));
    // The time went on while the server was away.
    assert!(all.last().unwrap().time.frames_since(before.last().unwrap().time) > 30);
    assert_eq!(programs.each_mut().map(Process::interrupt), [Some(0); 3]);
}

#[test]
fn a_full_pipe_stalls_nothing_and_a_closed_one_ends_the_program() {
    let server = Server::start();
    let (reader, mut writer) = std::io::pipe().unwrap();
    let stdout = writer.try_clone().unwrap();
    // More than a pipe holds, so it stays full until it is read.
    let filler = std::thread::spawn(move || writer.write_all(&[b'\n'; 1 << 20]).unwrap());
    let (socket, address) = receiver();
    let name = unique_name();
    let mut listen = Process::spawn_into(
        server
            .command(BIPHASE)
            .args(["listen", "--host", "jack", "--artnet", &address, "--name", &name]),
        stdout.into(),
        NamedTempFile::new().unwrap(),
    );
    listen.name = name;
    listen.wait_for_note("listening", 1);
    let play = server.biphase("play --host jack");
    server.connect(&play.output(0), &listen.input(0));
    // Longer than the freewheel time, so the code is still being read.
    (0..7).for_each(|_| drop(packets_in_a_row(&socket, 25, 10)));
    let mut lines =
        BufReader::new(reader).lines().map(Result::unwrap).filter(|line| !line.is_empty());
    let records: Vec<_> =
        lines.by_ref().skip(1).take(80).map(|line| Record::parse(&line)).collect();
    while !filler.is_finished() {
        lines.next();
    }
    drop(lines);
    assert_unbroken(&times(&records));
    assert!(records.iter().all(|record| record.status != "freewheel"));
    assert_eq!(listen.status(), Some(0));
}

#[test]
fn mistakes_are_named_with_their_remedies() {
    let mut server = Server::start();
    let check = |server: &Server, arguments: &str, status: i32, message: &str| {
        let mut program = server.biphase(arguments);
        assert_eq!(program.status(), Some(status), "{arguments}: {}", program.errors());
        let said = program.errors() + &program.lines().join("\n");
        assert!(said.contains(message), "{arguments}: {said}");
    };
    for (arguments, status, message) in [
        ("devices", 0, "1  JACK Input\n       input   2 channels, 48000 Hz, f32 (default)"),
        (
            "listen --host jack --device motu",
            2,
            "no input matches \"motu\"; --device takes: 1 JACK Input",
        ),
        ("listen --device motu", 2, "JACK is running, and --host jack uses it"),
        ("play --host jack --device 1", 2, "--device takes: 2 JACK Output"),
        ("jam --host jack --device 1", 2, "--out-device takes: 2 JACK Output"),
        ("play --host oss", 2, "jack, alsa"),
        ("play --host jack --sample-rate 44.1k", 2, "it runs at 48000 Hz, not 44100 Hz"),
        ("play --host jack --buffer 64", 2, "its buffer holds 2048 samples, not 64"),
        ("play --host jack --channel 65", 2, "it has 64 channels, not 65"),
        ("play --host jack --paused", 2, "--paused needs a terminal"),
        ("play --host jack --artnet 127.0.0.1:99999", 2, "give an IPv4 address"),
        ("play --no-audio --artnet 2.1", 2, "give an IPv4 address"),
        ("play --no-audio", 2, "add --mtc, --artnet or --osc-out"),
        ("listen --artnet-in --channel 2", 2, "--channel is for a sound card"),
        ("jam --artnet-in --channel 2", 2, "write --out-channel"),
        ("listen --threshold 50", 2, "such as -50"),
        ("jam --host jack --offset 2", 2, "2f or 2s"),
        ("listen --host jack --duration 5f", 1, "no time code came in on JACK Input"),
    ] {
        check(&server, arguments, status, message);
    }
    server.stop();
    check(&server, "play --host jack", 2, "JACK has no output device; is its server running?");
}

#[test]
fn a_signal_and_a_duration_end_commands_whose_server_hangs() {
    let server = Server::start();
    let mut programs =
        ["play --host jack", "listen --host jack --duration 4"].map(|line| server.biphase(line));
    server.signal("STOP");
    programs[0].signal("TERM");
    let ended = programs.each_mut().map(Process::status);
    // It would wait long for the clients that left it.
    server.signal("KILL");
    assert!(ended.iter().all(Option::is_some));
}
