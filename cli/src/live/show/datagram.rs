//! UDP sockets that send to several addresses, or that listen from a thread of their own.

use std::io::ErrorKind;
use std::net::{SocketAddr, UdpSocket};
use std::sync::mpsc::SyncSender;
use std::time::Duration;

use anyhow::Result;

use crate::live::running::Worker;

/// In bytes. No packet that we take is longer; it also bounds how deep OSC's bundles can nest.
pub const LONGEST_PACKET: usize = 1500;
/// How soon a listener notices that it is to stop.
const TIMEOUT: Duration = Duration::from_millis(100);

pub struct Destinations {
    socket: UdpSocket,
    /// Each with whether a failure to reach it has been reported.
    addresses: Vec<(SocketAddr, bool)>,
    warnings: SyncSender<String>,
}

impl Destinations {
    pub fn new(
        socket: UdpSocket,
        addresses: &[SocketAddr],
        warnings: SyncSender<String>,
    ) -> Result<Self> {
        socket.set_broadcast(true)?;
        // An address that does not answer can fill the queue, and must not hold up the others.
        socket.set_nonblocking(true)?;
        let mut addresses: Vec<_> = addresses.iter().map(|&address| (address, false)).collect();
        addresses.sort();
        addresses.dedup();
        Ok(Self { socket, addresses, warnings })
    }

    /// A failure costs this packet to that address, and nothing else.
    pub fn send(&mut self, packet: &[u8]) {
        for (address, was_reported) in &mut self.addresses {
            if let Err(error) = self.socket.send_to(packet, *address)
                && !std::mem::replace(was_reported, true)
            {
                let _ = self
                    .warnings
                    .try_send(format!("cannot send to {address} ({error}); trying on"));
            }
        }
    }
}

/// Gives `take` each packet as it comes, with its sender.
pub fn listen(
    socket: UdpSocket,
    mut take: impl FnMut(&[u8], SocketAddr) + Send + 'static,
) -> Result<Box<Worker>> {
    socket.set_read_timeout(Some(TIMEOUT))?;
    // Room for any datagram, since Windows makes an error of one that does not fit.
    let mut packet = vec![0; 1 << 16];
    Ok(Worker::start(move || {
        use ErrorKind::{ConnectionReset, Interrupted, TimedOut, WouldBlock};
        match socket.recv_from(&mut packet) {
            Ok((length, from)) if length <= LONGEST_PACKET => take(&packet[..length], from),
            Err(error)
                if !matches!(
                    error.kind(),
                    WouldBlock | TimedOut | Interrupted | ConnectionReset
                ) =>
            {
                return Err(error.into());
            }
            _ => {}
        }
        Ok(())
    }))
}
