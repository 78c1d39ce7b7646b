//! Other sound in the code's channel.

use std::ops::Range;

use biphase::measure::{Content, Interference, Quality};

use super::case::{Case, NOISY_DB};
use super::heard::{Heard, LOUDER_DB};
use crate::diagnose::analysis::Unread;
use crate::diagnose::finding::{Finding, finding};

/// Spikes have lost most of the code's power, and few samples to a bit pass for noise, so there
/// other sound is named only under this ratio.
const ROUGH_CLEAN_DB: f64 = 12.0;
/// A sound that is heard for less of the time than this is taken for a wrong guess, unless it is louder.
const LEAST_SHARE: f64 = 0.2;
/// A sound whose level moves must last this long to be told from a knock.
const BRIEF_SECONDS: f64 = 0.8;
/// A sound this far above the code's level may have buried it.
const BURYING_DB: f64 = 6.0;

impl Case<'_> {
    /// The sounds that are worth naming, the one that is heard longest first.
    pub(super) fn listen(&self) -> Vec<Heard> {
        let clean_db = match self.is_spiky() {
            _ if self.analysis.is_coarse() => ROUGH_CLEAN_DB,
            // A steep filter rings for longer than the fit follows.
            true if self.is_slow() => NOISY_DB,
            true => ROUGH_CLEAN_DB,
            false => Quality::CLEAN_SNR_DB,
        };
        let points = self.quality.history.iter().filter(|point| point.snr_db < clean_db);
        let mut places: Vec<_> = points
            .filter_map(|it| Some((it.interference?, it.start..it.end, Some(it.snr_db))))
            .collect();
        let smear = places
            .iter()
            .map(|place| place.0)
            .find(|it| matches!(it, Interference::Echo | Interference::Reverberation));
        for unread in &self.analysis.unread {
            places.extend(
                self.burying(unread, smear).map(|sound| (sound, unread.place.clone(), None)),
            );
        }
        places.sort_by(|a, b| a.1.start.total_cmp(&b.1.start));

        let mut all: Vec<Heard> = Vec::new();
        for (sound, ..) in &places {
            if all.iter().any(|heard| heard.sound.is_like(*sound)) {
                continue;
            }
            let own = || places.iter().filter(|place| place.0.is_like(*sound));
            let mut ratios: Vec<f64> = own().filter_map(|place| place.2).collect();
            ratios.sort_by(f64::total_cmp);
            let snr_db = ratios.get(ratios.len() / 4).copied();
            all.push(Heard {
                sound: *sound,
                places: own().map(|it| it.1.clone()).collect(),
                snr_db,
            });
        }
        // A changing speed misplaces the bits, which leaves a residual that is like a codec's.
        all.retain(|heard| !(heard.is_of_the_code() && self.is_shuttled()));
        all.sort_by(|a, b| b.samples().total_cmp(&a.samples()));
        let mut all = all.into_iter().fold(Vec::<Heard>::new(), |mut kept, heard| {
            match kept.iter_mut().find(|main| heard.passes_for(main)) {
                Some(main) => {
                    main.places.extend(heard.places);
                    main.places.sort_by(|a, b| a.start.total_cmp(&b.start));
                }
                None => kept.push(heard),
            }
            kept
        });
        // For a moment, so does a changing gain.
        all.retain(|heard| {
            !heard.is_of_the_code() || !self.is_brief(heard) || self.covers(heard, 0.5)
        });
        let total: f64 = all.iter().map(Heard::samples).sum();
        let main_db = all.first().and_then(|main| main.snr_db).unwrap_or(clean_db);
        all.retain(|heard| {
            let is_louder = heard.snr_db.is_none_or(|snr_db| snr_db < main_db - LOUDER_DB);
            heard.samples() >= LEAST_SHARE * total || (is_louder && !heard.is_of_the_code())
        });
        all
    }

    fn is_brief(&self, heard: &Heard) -> bool {
        self.analysis.seconds(heard.samples()) < BRIEF_SECONDS
    }

    /// What keeps code from being read in a stretch, if its sound can have done that.
    fn burying(&self, unread: &Unread, smear: Option<Interference>) -> Option<Interference> {
        let over_db = unread.rms_dbfs - self.quality.level_dbfs;
        let is_loud = over_db > if unread.is_within_a_run { -BURYING_DB } else { BURYING_DB };
        match unread.content {
            Content::LikeCode => Some(smear.unwrap_or(Interference::Codec)),
            Content::Noise if is_loud => Some(Interference::Noise),
            Content::Hum(hertz) if is_loud => Some(Interference::Hum(hertz)),
            Content::Tone(hertz) if is_loud && unread.is_within_a_run => {
                Some(Interference::Tone(hertz))
            }
            Content::Programme if is_loud && unread.is_within_a_run => {
                Some(Interference::Programme)
            }
            _ => None,
        }
    }

    /// Where a sound may cost frames. It is noticed only in a point that it mostly fills.
    pub(super) fn reach_of(&self, heard: &Heard) -> Vec<Range<f64>> {
        const UNNOTICED_SECONDS: f64 = 0.3;
        let reach = UNNOTICED_SECONDS * f64::from(self.analysis.found.sample_rate);
        heard.places.iter().map(|place| place.start - reach..place.end + reach).collect()
    }

    pub(super) fn interference(&self, heard: &Heard) -> Finding {
        let reach = self.reach_of(heard);
        let dropouts = self.find_dropouts();
        let lost: u64 = (self.analysis.found.tally.gaps().iter())
            .filter(|gap| !self.touches(&dropouts, gap) && self.touches(&reach, gap))
            .filter_map(|gap| gap.missing)
            .sum();
        let mut evidence = match heard.snr_db {
            Some(snr_db @ 1.0..) => format!("What it adds lies {snr_db:.0} dB under the code."),
            Some(-1.0..) => "It is as loud as the code.".into(),
            Some(snr_db) => format!(
                "It is {}{:.0} dB louder than the code.",
                if snr_db <= -20.0 { "over " } else { "" },
                -snr_db
            ),
            None => "No code can be read there.".into(),
        };
        if lost > 0 {
            evidence += &format!(" {} could not be read.", crate::text::count(lost, "frame"));
        }
        let (kind, title, cure) = self.describe(heard);
        let is_fault = lost > 0 || heard.snr_db.is_none_or(|snr_db| snr_db < NOISY_DB);
        // A talker draws breath.
        let pause = if heard.sound == Interference::Programme { 2.0 } else { 1.0 };
        finding(kind, is_fault, [&title, &evidence, cure])
            .during(self.part(heard.places.iter().cloned(), pause))
    }

    #[rustfmt::skip]
    fn describe(&self, heard: &Heard) -> (&'static str, String, &'static str) {
        const OWN_CHANNEL: &str = "Give the code a channel of its own, with no microphone mixed in.";
        const BY_CABLE: &str = "Send the code by cable, and not through a loudspeaker or an effect.";
        match heard.sound {
            Interference::Hum(hertz) => (
                "hum", format!("Hum from the {hertz:.0} Hz mains: a ground loop or an open shield"),
                "Use a balanced cable or a transformer, or power both ends from one socket.",
            ),
            Interference::Buzz(hertz) => (
                "hum", format!("Buzz from the {hertz:.0} Hz mains: a dimmer, a power supply or a ground loop"),
                "Keep the cable away from lighting and power leads, and use a balanced one.",
            ),
            Interference::Tone(hertz) => (
                "tone", format!("A tone at {hertz:.0} Hz over the code: a line-up tone, a pilot or feedback"),
                "Switch the tone off, or take it out of the code's channel.",
            ),
            Interference::Programme if self.is_brief(heard) => (
                "burst", "A burst of sound over the code: a knock, a word or interference".into(), OWN_CHANNEL,
            ),
            Interference::Programme => ("programme", "Speech or music over the code".into(), OWN_CHANNEL),
            Interference::Rumble => (
                "noisy", "Rumble under the code: wind, handling or machinery".into(), OWN_CHANNEL,
            ),
            Interference::Clicks => (
                "clicks", "Clicks over the code: a bad contact, a digital clock fault or static".into(),
                "Check the plugs, and that all digital devices follow one clock.",
            ),
            Interference::Echo => (
                "echo", "An echo: the code arrives twice, by two paths".into(),
                "Switch off any monitoring, loop-back or delay that mixes a copy into this channel.",
            ),
            Interference::Reverberation => (
                "reverberation", "Reverberation: the code has passed through a room".into(), BY_CABLE,
            ),
            Interference::OtherCode => (
                "second_code", "A second time code in the same channel".into(),
                "Find the other generator, and unplug or mute it.",
            ),
            Interference::Codec => (
                "lossy", match self.analysis.lossy_codec() {
                    Some(codec) => format!("Smeared by lossy compression: the track is {codec}"),
                    None => "Smeared: by lossy compression before this file was made, or by a room".into(),
                },
                "Record by cable, as PCM or at a higher bit rate, and read the original file.",
            ),
            _ => (
                "noisy", "Noisy: hiss or other steady noise shares the channel".into(),
                "Raise the code at its source, not at the input, and mix nothing else in.",
            ),
        }
    }
}
