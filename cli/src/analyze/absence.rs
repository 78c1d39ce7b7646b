//! What a recording holds in place of code.

use biphase::measure::{Content, Sound};

use super::verdict::{Finding, Weight, finding};

/// One finding for each group of neighbouring channels that hold the same.
pub fn all(sounds: &[(usize, Sound)]) -> Vec<Finding> {
    let each: Vec<_> =
        sounds.iter().map(|(channel, sound)| (channel + 1, of_channel(sound))).collect();
    let of_group = |group: &[(usize, Finding)]| {
        let ((first, finding), (last, _)) = (&group[0], &group[group.len() - 1]);
        let title = match last - first {
            0 => format!("Channel {first} holds {}", finding.title),
            1 => format!("Channels {first} and {last} hold {}", finding.title),
            _ => format!("Channels {first} to {last} hold {}", finding.title),
        };
        Finding { title, ..finding.clone() }
    };
    each.chunk_by(|one, next| one.1 == next.1).map(of_group).collect()
}

/// The title says only what the channel holds.
fn of_channel(sound: &Sound) -> Finding {
    let (key, what, cure) = match sound.content {
        Content::Silence => (
            "silence",
            String::from("silence"),
            "Check that the generator is on, and that this input is plugged in and armed.",
        ),
        Content::Hum(pitch) => (
            "hum",
            format!("mains hum at {pitch:.0} Hz"),
            "The cable is open at its far end, or its shield is broken.",
        ),
        Content::Tone(pitch) => (
            "tone",
            format!("a steady tone at {pitch:.0} Hz"),
            "This is a line-up tone or a pilot. Switch the source to time code.",
        ),
        Content::Pulses => (
            "pulses",
            "a square wave or data that is no time code".into(),
            "Check that the source sends LTC, and not a click, a clock or a code of its own.",
        ),
        Content::Noise => (
            "noise",
            "steady noise".into(),
            "The input is live, but no code reaches it. Check the cable and the source's output.",
        ),
        _ => (
            "programme",
            "sound such as speech or music".into(),
            "The code may be in another file, or only in the metadata: see `biphase read`.",
        ),
    };
    let evidence = match sound.peak_dbfs {
        ..-199.0 => "Every sample is zero.".into(),
        peak => format!("Its level is {:.0} dBFS, with peaks at {peak:.0}.", sound.rms_dbfs),
    };
    finding(key, Weight::Fault, [&what, &evidence, cure])
}
