//! Final Cut Pro 7 XML. All lies on whole frames, and each channel has a track of its own.
//!
//! Clips count at the sequence's rate, so their points mean the same to a reader that goes by the
//! clip's rate and to one that goes by the sequence's.

use std::collections::HashMap;
use std::io::{Result, Write};
use std::path::Path;

use super::cut::{Cut, embedded_label, embedded_seconds, note, whole};
use super::xml::Document;
use crate::sync::location::url;
use crate::sync::recording::Recording;
use crate::sync::spans::length;
use crate::sync::timeline::Timeline;
use crate::time::{Label, PictureRate};

/// One of the timeline's tracks, which here is a video track and an audio track for each channel.
struct TrackGroup<'a> {
    name: String,
    cuts: Vec<Cut<'a>>,
    /// The number of its video track, from 1.
    video: Option<usize>,
    /// That of its first audio track.
    audio: usize,
    channels: usize,
}

struct Sequence<'a> {
    timeline: &'a Timeline,
    /// The number of each file that has been described.
    files: HashMap<&'a Path, usize>,
}

pub fn write(timeline: &Timeline, name: &str, out: &mut dyn Write) -> Result<()> {
    let (lanes, mut sequence) = (lanes(timeline), Sequence { timeline, files: HashMap::new() });
    Document::write(out, "xmeml", "4", |xml| {
        xml.parent("sequence", &[("id", &"sequence-1")], |xml| {
            xml.values(&[("name", &name), ("duration", &timeline.frames())])?;
            rate(xml, timeline.rate())?;
            timecode(xml, timeline.start)?;
            xml.parent("media", &[], |xml| {
                xml.parent("video", &[], |xml| {
                    xml.parent("format", &[], |xml| {
                        picture(xml, timeline.rate(), timeline.size())
                    })?;
                    let mut filmed = lanes.iter().filter(|lane| lane.video.is_some());
                    filmed.try_for_each(|lane| sequence.track(xml, lane, None))
                })?;
                xml.parent("audio", &[], |xml| {
                    xml.parent("format", &[], |xml| sound(xml, timeline.sample_rate))?;
                    lanes.iter().try_for_each(|lane| {
                        (0..lane.channels).try_for_each(|own| sequence.track(xml, lane, Some(own)))
                    })
                })
            })?;
            timeline.markers().try_for_each(|(frame, name)| marker(xml, &name, frame))
        })
    })
}

fn lanes(timeline: &Timeline) -> Vec<TrackGroup<'_>> {
    let (mut lanes, mut audio) = (Vec::new(), 1);
    for device in &timeline.devices {
        for (number, track) in device.tracks.iter().enumerate() {
            let channels =
                track.iter().map(|item| item.recording.reading.channels).max().unwrap_or(0);
            // Cameras come first, so a lane's place is also that of its video track.
            let video = device.has_picture.then_some(lanes.len() + 1);
            let (name, cuts) = (device.track_name(number), timeline.frame_cuts(track));
            lanes.push(TrackGroup { name, cuts, video, audio, channels });
            audio += channels;
        }
    }
    lanes
}

impl TrackGroup<'_> {
    /// The kind and number of the track for a channel, or for the picture.
    fn track(&self, channel: Option<usize>) -> (&'static str, usize) {
        channel.map_or(("video", self.video.unwrap_or(0)), |own| ("audio", self.audio + own))
    }

    fn clip_id(&self, channel: Option<usize>, cut: usize) -> String {
        let (kind, track) = self.track(channel);
        format!("clipitem-{kind}-{track}-{}", cut + 1)
    }
}

impl<'a> Sequence<'a> {
    fn track(
        &mut self,
        xml: &mut Document<'_>,
        lane: &TrackGroup<'a>,
        channel: Option<usize>,
    ) -> Result<()> {
        let name = match channel {
            Some(own) if lane.channels > 1 => format!("{} ch {}", lane.name, own + 1),
            _ => lane.name.clone(),
        };
        xml.parent("track", &[("MZ.TrackName", &name)], |xml| {
            // How many clips each channel's track has had so far, which links refer to.
            let mut counts = vec![0; lane.channels];
            for (index, cut) in lane.cuts.iter().enumerate() {
                let channels = cut.item.recording.reading.channels;
                counts[..channels].iter_mut().for_each(|count| *count += 1);
                if channel.is_none_or(|own| own < channels) {
                    xml.parent("clipitem", &[("id", &lane.clip_id(channel, index))], |xml| {
                        self.clip(xml, cut, channel)?;
                        links(xml, lane, index, &counts[..channels])
                    })?;
                }
            }
            xml.values(&[("name", &name), ("enabled", &"TRUE"), ("locked", &"FALSE")])
        })
    }

    fn clip(
        &mut self,
        xml: &mut Document<'_>,
        cut: &Cut<'a>,
        channel: Option<usize>,
    ) -> Result<()> {
        let (recording, own_rate) = (&*cut.item.recording, self.timeline.rate());
        let is_on = channel.is_none_or(|own| !recording.code_channels.contains(&own));
        let frames = whole(length(&recording.extent()) * own_rate.fps());
        xml.values(&[
            ("name", &recording.file_name()),
            ("enabled", &truth(is_on)),
            ("duration", &frames),
        ])?;
        rate(xml, own_rate)?;
        xml.values(&[("start", &cut.start), ("end", &cut.end())])?;
        xml.values(&[("in", &cut.skip), ("out", &(cut.skip + cut.length))])?;
        self.file(xml, recording)?;
        if let Some(own) = channel {
            xml.group("sourcetrack", &[("mediatype", &"audio"), ("trackindex", &(own + 1))])?;
        }
        xml.group("comments", &[("mastercomment1", &note(cut.item))])?;
        cut.item.doubts.iter().try_for_each(|doubt| marker(xml, &doubt.to_string(), cut.skip))
    }

    /// Describes a file where it is first used, and refers to that afterwards.
    fn file(&mut self, xml: &mut Document<'_>, recording: &'a Recording) -> Result<()> {
        let next = self.files.len() + 1;
        let number = *self.files.entry(&recording.location).or_insert(next);
        let id = format!("file-{number}");
        if number != next {
            return xml.empty("file", &[("id", &id)]);
        }
        let (reading, own_rate) = (&recording.reading, self.timeline.rate_of(recording));
        xml.parent("file", &[("id", &id)], |xml| {
            let path = url(&recording.location, "localhost");
            xml.values(&[("name", &recording.file_name()), ("pathurl", &path)])?;
            rate(xml, own_rate)?;
            xml.values(&[("duration", &whole(length(&recording.extent()) * own_rate.fps()))])?;
            let frame = (embedded_seconds(recording, true) * own_rate.fps() + 1e-3) as i64;
            let counted = Label::from_count(frame, own_rate, self.timeline.start.is_drop_frame());
            timecode(xml, embedded_label(recording, true).unwrap_or(counted))?;
            xml.parent("media", &[], |xml| {
                if let Some(own) = reading.picture {
                    xml.parent("video", &[], |xml| picture(xml, own_rate, own.size))?;
                }
                recording.tracks.iter().try_for_each(|channels| {
                    xml.parent("audio", &[], |xml| {
                        sound(xml, reading.found.sample_rate)?;
                        xml.values(&[("channelcount", &channels.len())])
                    })
                })
            })
        })
    }
}

/// Joins a clip's picture and channels. `counts` has its place on each channel's track.
fn links(
    xml: &mut Document<'_>,
    lane: &TrackGroup<'_>,
    cut: usize,
    counts: &[usize],
) -> Result<()> {
    let channels = counts.iter().enumerate().map(|(channel, count)| (Some(channel), *count));
    let parts: Vec<_> = lane.video.map(|_| (None, cut + 1)).into_iter().chain(channels).collect();
    parts.iter().filter(|_| parts.len() > 1).try_for_each(|(channel, place)| {
        let ((kind, track), id) = (lane.track(*channel), lane.clip_id(*channel, cut));
        xml.group(
            "link",
            &[
                ("linkclipref", &id),
                ("mediatype", &kind),
                ("trackindex", &track),
                ("clipindex", place),
            ],
        )
    })
}

fn rate(xml: &mut Document<'_>, rate: PictureRate) -> Result<()> {
    xml.group("rate", &[("timebase", &rate.nominal()), ("ntsc", &truth(rate.ratio().1 != 1))])
}

fn timecode(xml: &mut Document<'_>, label: Label) -> Result<()> {
    xml.parent("timecode", &[], |xml| {
        rate(xml, label.rate())?;
        let counting = if label.is_drop_frame() { "DF" } else { "NDF" };
        xml.values(&[("string", &label), ("frame", &label.count()), ("displayformat", &counting)])
    })
}

fn picture(xml: &mut Document<'_>, own_rate: PictureRate, [width, height]: [u32; 2]) -> Result<()> {
    xml.parent("samplecharacteristics", &[], |xml| {
        rate(xml, own_rate)?;
        xml.values(&[("width", &width), ("height", &height), ("pixelaspectratio", &"square")])
    })
}

fn sound(xml: &mut Document<'_>, sample_rate: u32) -> Result<()> {
    xml.group("samplecharacteristics", &[("samplerate", &sample_rate)])
}

fn marker(xml: &mut Document<'_>, name: &str, frame: i64) -> Result<()> {
    xml.group("marker", &[("name", &name), ("in", &frame), ("out", &-1)])
}

fn truth(holds: bool) -> &'static str {
    if holds { "TRUE" } else { "FALSE" }
}
