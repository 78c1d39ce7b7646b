//! Devices by number and name.

use super::Direction;

/// A device as users know it.
#[derive(Clone, Debug)]
pub struct Listed {
    pub number: usize,
    pub name: String,
    /// The sound system's own name for it, where that alone tells devices apart.
    pub id: Option<String>,
    pub directions: Vec<Direction>,
}

impl Listed {
    pub fn label(&self) -> String {
        match self.id.as_ref().filter(|&id| *id != self.name) {
            Some(id) => format!("{} [{id}]", self.name),
            None => self.name.clone(),
        }
    }
}

/// A device, and a line on each of its directions.
pub type Described = (Listed, Vec<(Direction, String)>);

/// The device with this number or this whole name, or else those with it in their names.
pub fn matching<T: Clone>(devices: &[(Listed, T)], wanted: &str) -> Vec<(Listed, T)> {
    let wanted = wanted.trim().to_lowercase();
    let all = |fits: &dyn Fn(&Listed) -> bool| {
        devices.iter().filter(|(listed, _)| fits(listed)).cloned().collect::<Vec<_>>()
    };
    if let Ok(wanted) = wanted.parse::<usize>() {
        return all(&|listed| listed.number == wanted);
    }
    let exact = all(&|listed| {
        listed.id.iter().chain([&listed.name]).any(|name| name.to_lowercase() == wanted)
    });
    if exact.is_empty() {
        all(&|listed| listed.label().to_lowercase().contains(&wanted))
    } else {
        exact
    }
}
