//! MIDI ports by name.

use anyhow::{Result, bail};

/// The index of the one MIDI port that has `wanted` as its name, or in it.
pub fn find_port(names: &[String], wanted: &str, flag: &str) -> Result<usize> {
    let lower = wanted.trim().to_lowercase();
    let fitting = (0..names.len()).filter(|&index| names[index].to_lowercase().contains(&lower));
    let exact = names.iter().position(|name| name.to_lowercase() == lower);
    match (exact, &fitting.collect::<Vec<_>>()[..]) {
        (Some(index), _) | (None, &[index]) => Ok(index),
        _ if names.is_empty() => bail!("there is no MIDI port for {flag} to name"),
        (None, []) => {
            bail!("no MIDI port matches \"{wanted}\"; {flag} takes: {}", names.join("; "))
        }
        (None, _) => bail!("\"{wanted}\" fits several; give {flag} one of: {}", names.join("; ")),
    }
}
