//! `devices`.

use std::io::Write;

use anyhow::{Result, bail};
use cpal::{Device, Host, HostId};

use super::device::{self, Direction};
use crate::exit::Outcome;
use crate::output::Output;
use crate::text::{count, printable};

#[derive(clap::Args)]
pub struct Args {
    /// List only this sound system
    #[arg(long, value_parser = device::host_named)]
    host: Option<HostId>,
    /// List only the device with this number, or those with this in their names
    #[arg(long)]
    device: Option<String>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let default = device::open_host(None)?.id();
    let mut out = Output::stdout();
    let (mut listed, mut left_out) = (0, Vec::new());
    for id in args.host.map_or_else(cpal::available_hosts, |host| vec![host]) {
        let found =
            device::open_host(Some(id)).and_then(|host| Ok((device::numbered(&host)?, host)));
        let heading = format!("{id}{}", if id == default { " (default)" } else { "" });
        let Some((mut devices, host)) = found.ok().filter(|(devices, _)| !devices.is_empty())
        else {
            if args.device.is_none() {
                writeln!(out, "{heading}\n     no devices, or not running")?;
            }
            continue;
        };
        if let Some(wanted) = &args.device {
            let name = |(number, device): &_| format!("{id} {number} {}", device::label(device));
            left_out.extend(devices.iter().map(name));
            devices = device::matching(&devices, wanted);
        }
        if !devices.is_empty() {
            writeln!(out, "{heading}")?;
        }
        for (number, device) in &devices {
            listed += 1;
            writeln!(out, "{number:3}  {}", printable(device::label(device)))?;
            for direction in [Direction::Input, Direction::Output] {
                if direction.is_offered_by(device) {
                    let details = printable(describe(&host, device, direction));
                    writeln!(out, "       {direction:6}  {details}")?;
                }
            }
        }
    }
    if let (Some(wanted), 0) = (&args.device, listed) {
        bail!("no device matches \"{wanted}\"; there are: {}", left_out.join("; "));
    }
    out.finish()?;
    Ok(Outcome::Done)
}

fn describe(host: &Host, device: &Device, direction: Direction) -> String {
    let (usual, ranges) = match direction.configs(device) {
        Ok(configs) => configs,
        Err(error) => return format!("cannot be opened: {error}"),
    };
    let channels = device::channels(host.id(), direction, &usual, &ranges);
    let is_default = direction.default_device(host).as_ref() == Some(device);
    format!(
        "{}, {}, {}{}",
        count(channels.into(), "channel"),
        device::sample_rates(&ranges),
        usual.sample_format(),
        if is_default { " (default)" } else { "" },
    )
}
