//! The keys of a slate file.

use anyhow::{Context, Result, bail, ensure};
use biphase::carrier::rp215::{FilmTransfer, Text};
use biphase::film::rp179::{Event, Item, Label, Message, Multiplex, Slate, SyncPoint, Transfer};
use biphase::film::{EdgeNumber, Footage, Gauge, Phase, Prefix, Pulldown};
use biphase::user_bits::{IndexFrame, PageLine};
use biphase::{Rate, Timecode, UserBits, UserFormat};

use super::cycle::Cycle;
use super::table::Table;
use crate::video::leader::parse_gauge;

/// What a slate file asks for.
pub struct SlateFile {
    pub cycle: Cycle,
    /// The same and more for RP 215, unless the file is of another dialect.
    pub film: Option<FilmTransfer>,
    /// Whether it has keys that user bits have no room for.
    pub(super) has_rp215_keys: bool,
    /// Whether an edge number is Keykode with its letters.
    pub(super) has_letters: bool,
}

/// The key of each item.
pub(super) const ITEMS: [(&str, Item); 6] = [
    ("scene", Item::Scene),
    ("take", Item::Take),
    ("video_reel", Item::VideoReel),
    ("film_roll", Item::FilmRoll),
    ("sound_roll", Item::SoundRoll),
    ("production", Item::Production),
];

pub(super) fn parse(text: &str, start: Timecode) -> Result<SlateFile> {
    let mut root = Table::parse(text)?;
    let (slate, audio_rate) = slate(&mut root, start)?;
    let mut transfer = root.table("edge", |table| transfer(table, start))?;
    let events = root.tables("event", |table| {
        Ok((table.required("at", address(start))?, table.required("kind", event)?))
    })?;
    let auxiliary = root.value("auxiliary", address(start))?;
    let controls = root.tables("control", control_frame)?;
    let indexed = root.tables("index_frame", index_frame)?;
    let mut film = FilmTransfer::new(slate.clone(), transfer.clone());
    film.audio_rate = audio_rate;
    let has_rp215_keys = rp215_keys(&mut root, &mut film)?;
    root.finish()?;

    match &mut transfer {
        Some(transfer) => transfer.events = events,
        None => {
            ensure!(events.is_empty(), "events travel with edge numbers, so add an [edge] table")
        }
    }
    let is_rp179 = slate != Slate::default() || transfer.is_some();
    let numbers = [transfer.as_ref().map(|it| it.edge), slate.edge_sync.map(|it| it.source)];
    let has_letters =
        numbers.iter().flatten().any(|edge| matches!(edge.prefix(), Prefix::Keykode { .. }));
    let cycle = match (is_rp179, auxiliary, controls.is_empty(), indexed.is_empty()) {
        (false, None, true, true) if has_rp215_keys => {
            Cycle::Frames(UserFormat::Free, vec![UserBits::default()])
        }
        (_, None, true, true) => Cycle::Transfer(Multiplex::new(&slate, transfer, start)?),
        (false, Some(first), true, true) => Cycle::Auxiliary(first.word_address()),
        (false, None, false, true) => Cycle::Frames(UserFormat::PageLine, controls),
        (false, None, true, false) => Cycle::Frames(UserFormat::Indexed, indexed),
        _ => bail!(
            "auxiliary, control and index_frame each fill the user bits, so each stands alone"
        ),
    };
    Ok(SlateFile {
        cycle,
        film: (is_rp179 || has_rp215_keys).then_some(film),
        has_rp215_keys,
        has_letters,
    })
}

/// Reads the keys that only RP 215 has room for, and says whether there were any.
fn rp215_keys(root: &mut Table, film: &mut FilmTransfer) -> Result<bool> {
    fn set<const N: usize>(
        root: &mut Table,
        key: &'static str,
        item: &mut Text<N>,
    ) -> Result<bool> {
        Ok(root.value(key, Text::new)?.map(|text| *item = text).is_some())
    }
    let given = [
        set(root, "title", &mut film.label.title)?,
        set(root, "episode", &mut film.label.episode)?,
        set(root, "facility", &mut film.label.facility)?,
        set(root, "note", &mut film.label.other)?,
        set(root, "daily_roll", &mut film.material.daily_roll)?,
        set(root, "lab_roll", &mut film.material.lab_roll)?,
        set(root, "slate", &mut film.material.slate)?,
        set(root, "equipment", &mut film.material.equipment)?,
    ];
    Ok(given.contains(&true))
}

/// With the rate of the sound's code, if that is given.
fn slate(root: &mut Table, start: Timecode) -> Result<(Slate, Option<Rate>)> {
    let mut slate = Slate::default();
    for (key, item) in ITEMS {
        root.value(key, |text| slate.set(item, text))?;
    }
    slate.date = root.value("date", str::parse)?;
    let kind = root.value("message_type", hex::<2>)?.unwrap_or(0) as u8;
    slate.message = root.value("message", |text| Message::new(kind, text))?;
    // The rate of a film's or a sound roll's own code is not sent, so any label may be given.
    let label = |text: &str| Timecode::parse(&text.replace(';', ":"), Rate::Fps30).map(Label::from);
    slate.edge_sync = root.table("edge_sync", |t| sync_point(t, start, "number", str::parse))?;
    slate.ink_sync = root.table("ink_sync", |t| sync_point(t, start, "number", str::parse))?;
    slate.film_timecode_sync =
        root.table("film_timecode_sync", |t| sync_point(t, start, "timecode", label))?;
    let mut audio_rate = None;
    slate.audio_sync = root.table("audio_sync", |table| {
        let point = sync_point(table, start, "timecode", label)?;
        audio_rate = table.value("rate", |text| {
            let rate = text.parse::<Rate>()?.word_rate();
            point
                .source
                .at(rate)
                .with_context(|| format!("{} does not exist at {rate} fps", point.source))?;
            anyhow::Ok(rate)
        })?;
        Ok(point)
    })?;
    Ok((slate, audio_rate))
}

fn sync_point<T, E: std::fmt::Display>(
    table: &mut Table,
    start: Timecode,
    key: &'static str,
    parse: impl FnOnce(&str) -> Result<T, E>,
) -> Result<SyncPoint<T>> {
    let video = table.value("at", address(start))?.unwrap_or(start);
    let mut point = SyncPoint::new(video.into(), table.required(key, parse)?);
    point.format = table.value("format", hex::<2>)?.unwrap_or(0) as u8;
    Ok(point)
}

fn transfer(table: &mut Table, start: Timecode) -> Result<Transfer> {
    let at = table.value("at", address(start))?.unwrap_or(start);
    let mut transfer = Transfer::new(at, table.required("number", key_number)?);
    let gauge: Gauge = table.value("gauge", parse_gauge)?.unwrap_or_default();
    let two_three = table.value("pulldown", is_two_three)?;
    transfer.gauge = gauge;
    transfer.pulldown = match (two_three, table.value("phase", phase)?) {
        (Some(true), phase) => Pulldown::TwoThree(phase.unwrap_or(Phase::A)),
        (_, None) => Pulldown::None,
        (_, Some(_)) => bail!("a phase needs pulldown = \"2:3\""),
    };
    transfer.contrary = table.value("contrary", switch)?.unwrap_or(false);
    transfer.edge_valid = table.value("valid", switch)?.unwrap_or(true);
    transfer.roll = table.value("roll", hex::<4>)?.map(|roll| roll as u16);
    transfer.footage =
        table.value("footage", |text| Footage::parse(text, gauge))?.map(Footage::frames);
    Ok(transfer)
}

/// Another kind of number is let through, for the transfer to say what is wrong with it.
fn key_number(text: &str) -> Result<EdgeNumber> {
    Ok(EdgeNumber::parse_key_number(text).or_else(|_| text.parse())?)
}

fn control_frame(table: &mut Table) -> Result<UserBits> {
    let index = 0xF0 | table.required("line", hex::<1>)? as u8;
    let data = table.required("data", hex::<4>)? as u16;
    Ok(PageLine::with_checksum(index, data.to_be_bytes()).to_user_bits())
}

fn index_frame(table: &mut Table) -> Result<UserBits> {
    let index = table.required("index", str::parse)?;
    let data = table.required("data", hex::<6>)?;
    let checksum = table.value("checksum", hex::<1>)?.unwrap_or(0) as u8;
    Ok(IndexFrame::new(index, data, checksum).context("an index runs from 0 to 15")?.to_user_bits())
}

/// An address in the stripe's own code.
fn address(start: Timecode) -> impl Fn(&str) -> Result<Timecode> {
    move |text| Ok(Timecode::parse(text, start.rate())?)
}

fn hex<const DIGITS: u32>(text: &str) -> Result<u32> {
    let number = text.parse().ok().map(UserBits::bits).filter(|number| number >> (4 * DIGITS) == 0);
    number
        .with_context(|| format!("write up to {}", crate::text::count(DIGITS.into(), "hex digit")))
}

fn switch(text: &str) -> Result<bool> {
    match text.to_lowercase().as_str() {
        "true" | "yes" | "1" => Ok(true),
        "false" | "no" | "0" => Ok(false),
        _ => bail!("write true or false"),
    }
}

fn is_two_three(text: &str) -> Result<bool> {
    match text.to_lowercase().replace([' ', ':', '-', '/'], "").as_str() {
        "23" | "32" | "true" => Ok(true),
        "11" | "22" | "none" | "false" => Ok(false),
        _ => bail!("write \"2:3\" or \"none\""),
    }
}

fn phase(text: &str) -> Result<Phase> {
    let named =
        Phase::ALL.into_iter().find(|phase| format!("{phase:?}").eq_ignore_ascii_case(text));
    named.context("write A, B, M, C or D")
}

fn event(text: &str) -> Result<Event> {
    let all = || (1..=15).filter_map(Event::from_code);
    let name = text.replace(['-', '_'], " ");
    let named = all().find(|event| event.to_string().eq_ignore_ascii_case(&name));
    named.or_else(|| Event::from_code(text.parse().ok()?)).with_context(|| {
        let names: Vec<_> =
            all().map(|e| e.to_string()).filter(|n| !n.starts_with("event")).collect();
        format!("write one of {}, or a code from 1 to 15", names.join(", "))
    })
}
