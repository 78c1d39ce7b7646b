//! Art-Net time code: one packet at the start of each frame.

use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs, UdpSocket};

use anyhow::{Context, Result};
use biphase::Frame;
use biphase::carrier::artnet;
use biphase::follow::Clock;

use super::{Paced, Running};
use crate::live::cue::Cues;

/// In frames. A sender that is later than this skips to the present.
const MOST_BACKLOG: f64 = 3.0;

/// Art-Net is carried over IPv4 only.
pub fn resolve(text: &str) -> Result<SocketAddr> {
    let text = text.trim();
    let found = if text.contains(':') {
        text.to_socket_addrs()
    } else {
        (text, artnet::PORT).to_socket_addrs()
    };
    let address = found.ok().and_then(|mut all| all.find(|to| to.is_ipv4() && to.port() != 0));
    address.with_context(|| {
        format!(
            "--artnet {text}: give an IPv4 address or a host's name, and :PORT unless it is 6454"
        )
    })
}

pub fn start(to: SocketAddr, stream: u8, cues: Cues) -> Result<Box<dyn Running>> {
    let from = if to.ip().is_loopback() { Ipv4Addr::LOCALHOST } else { Ipv4Addr::UNSPECIFIED };
    let socket = UdpSocket::bind((from, 0))?;
    socket.set_broadcast(true)?;
    let mut sent = None;
    Ok(Paced::start(cues, move |clock, now| {
        let Some(clock) = clock else {
            sent = None;
            return Ok(());
        };
        if let Some(frame) = due(clock, sent, now) {
            socket.send_to(&artnet::encode(frame.timecode, stream), to)?;
            sent = Some(frame);
        }
        Ok(())
    }))
}

/// The frame after the one that was `sent`, if it has begun. Counting on from there means that
/// a correction to the clock neither repeats a frame nor skips one.
fn due(clock: &Clock, sent: Option<Frame>, now: f64) -> Option<Frame> {
    let length = clock.frame_length();
    let recent = sent.filter(|sent| now - sent.end < MOST_BACKLOG * length);
    let next = clock.frame_at(recent.map_or(now, |sent| sent.end + length / 2.0));
    (next.start <= now).then_some(next)
}
