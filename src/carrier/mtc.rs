//! MIDI time code: quarter frames while time runs, and a full frame where it jumps.
//!
//! MIDI knows four rates. 23.976 is sent as 24, 29.97 as 30 and 30df as 29.97df, with the same
//! labels; above 30 fps it is the pair's address that is sent.
//!
//! ```
//! use biphase::carrier::mtc;
//! use biphase::{Rate, Timecode};
//!
//! let time = Timecode::parse("01:37:52:16", Rate::Fps30)?;
//! assert_eq!(mtc::quarter_frame(time, 7), [0xF1, 0x76]);
//! assert_eq!(mtc::Decoder::default().push(&mtc::full_frame(time)), Some(time));
//! # Ok::<(), biphase::TimecodeError>(())
//! ```

use core::ops::Range;

use crate::follow::{Clock, Smoother};
use crate::{Frame, Rate, SettingError, Timecode};

const QUARTER_FRAME: u8 = 0xF1;
/// The device number that every receiver answers to.
const ALL_DEVICES: u8 = 0x7F;
/// By their two-bit code.
const RATES: [Rate; 4] = [Rate::Fps24, Rate::Fps25, Rate::Fps29_97Drop, Rate::Fps30];
/// In quarter frames. A sender that falls further behind than this locates instead of catching up.
const MOST_BACKLOG: f64 = 12.0;
/// In quarter frames. A clock that moves by more than this has jumped.
const MOST_CORRECTION: f64 = 2.0;
/// In quarter frames. What rounding puts this near before a frame line counts as on it.
const SLACK: f64 = 1e-3;
/// Multiples of play speed. A fast wind begins above this range and ends below it.
const WIND: Range<f64> = 1.9..2.1;
/// In frames at play speed: the time between a fast wind's full frames.
const WIND_INTERVAL: f64 = 2.0;
/// In frames. A full frame that no quarter frame follows within this time says that time stands.
const STANDS_AFTER: f64 = 3.0;

/// Frames, seconds, minutes, hours and the rate's code, which Art-Net shares.
pub(super) fn to_fields(timecode: Timecode) -> [u8; 5] {
    let address = timecode.word_address();
    let [hours, minutes, seconds, frames] = address.fields().map(|field| field as u8);
    let code = match (address.rate().nominal(), address.rate().is_drop_frame()) {
        (24, _) => 0,
        (25, _) => 1,
        (_, true) => 2,
        (_, false) => 3,
    };
    [frames, seconds, minutes, hours, code]
}

pub(super) fn from_fields(fields: [u8; 5]) -> Option<Timecode> {
    let [frames, seconds, minutes, hours, code] = fields.map(u32::from);
    Timecode::new(hours, minutes, seconds, frames, *RATES.get(code as usize)?).ok()
}

/// Frames, seconds, minutes, and the hours with the rate's code above them.
fn to_bytes(timecode: Timecode) -> [u8; 4] {
    let [frames, seconds, minutes, hours, code] = to_fields(timecode);
    [frames, seconds, minutes, code << 5 | hours]
}

/// Reserved bits are ignored.
fn from_bytes([frames, seconds, minutes, hours]: [u8; 4]) -> Option<Timecode> {
    from_fields([frames & 0x1F, seconds & 0x3F, minutes & 0x3F, hours & 0x1F, hours >> 5 & 3])
}

/// Piece 0 to 7 of an address. Piece 0 is due at that frame's start, and four go out a frame.
pub fn quarter_frame(timecode: Timecode, piece: u8) -> [u8; 2] {
    let piece = piece % 8;
    let nibble = (u32::from_le_bytes(to_bytes(timecode)) >> (4 * piece)) as u8 & 0xF;
    [QUARTER_FRAME, piece << 4 | nibble]
}

/// The system-exclusive message that locates all receivers.
pub fn full_frame(timecode: Timecode) -> [u8; 10] {
    let [frames, seconds, minutes, hours] = to_bytes(timecode);
    [0xF0, 0x7F, ALL_DEVICES, 0x01, 0x01, hours, minutes, seconds, frames, 0xF7]
}

/// Puts addresses back together from MIDI messages.
#[derive(Clone, Copy, Debug, Default)]
pub struct Decoder {
    nibbles: u32,
    last_piece: u8,
    /// How many pieces have come in order: positive upward, negative downward.
    in_order: i8,
}

impl Decoder {
    /// Takes one whole message. Gives the address of a full frame, or the one that eight quarter
    /// frames in order spell. Going forward, that frame began seven quarters before.
    pub fn push(&mut self, message: &[u8]) -> Option<Timecode> {
        match *message {
            [0xF0, 0x7F, _, 0x01, 0x01, hours, minutes, seconds, frames, 0xF7] => {
                self.in_order = 0;
                from_bytes([frames, seconds, minutes, hours])
            }
            [QUARTER_FRAME, data @ ..0x80] => self.push_piece(data >> 4, data & 0xF),
            _ => None,
        }
    }

    fn push_piece(&mut self, piece: u8, nibble: u8) -> Option<Timecode> {
        self.nibbles = self.nibbles & !(0xF << (4 * piece)) | u32::from(nibble) << (4 * piece);
        self.in_order = match (self.in_order, piece) {
            (1.., _) if piece == self.last_piece + 1 => self.in_order + 1,
            (..=-1, _) if piece + 1 == self.last_piece => self.in_order - 1,
            (_, 0) => 1,
            (_, 7) => -1,
            _ => 0,
        };
        self.last_piece = piece;
        from_bytes(self.nibbles.to_le_bytes()).filter(|_| self.in_order.abs() == 8)
    }
}

/// Turns MIDI messages into frames for a [`Follower`](crate::follow::Follower), without their jitter.
///
/// Quarter frames give running frames, either way. A full frame with none after it gives held
/// frames. It never allocates, waits or panics.
#[derive(Clone, Debug)]
pub struct Receiver {
    decoder: Decoder,
    smoother: Smoother,
    /// Where pieces 0 and 4, which fall on frame lines, last came.
    lines: [f64; 2],
    /// The latest full frame that no quarter frame has followed, and where the first such came.
    located: Option<(Timecode, f64)>,
}

impl Receiver {
    /// Positions are to be counted at this rate, on any clock.
    pub fn new(sample_rate: u32) -> Result<Self, SettingError> {
        let smoother = Smoother::new(sample_rate)?;
        Ok(Self { decoder: Decoder::default(), smoother, lines: [0.0; 2], located: None })
    }

    /// Takes one whole message of any kind, which came at `position`.
    pub fn push(&mut self, message: &[u8], position: f64, mut report: impl FnMut(Frame)) {
        self.wait(position, &mut report);
        let decoded = self.decoder.push(message);
        let [QUARTER_FRAME, data] = *message else {
            let since = self.located.map_or(position, |(_, since)| since);
            self.located = decoded.map(|timecode| (timecode, since)).or(self.located);
            return;
        };
        self.located = None;
        if let piece @ (0 | 4) = data >> 4 {
            self.lines[usize::from(piece / 4)] = position;
        }
        let Some(coded) = decoded else { return };
        let [first, second] = self.lines;
        let openings = match data >> 4 {
            7 => [(coded, first), (coded + 1, second)],
            _ => [(coded, second), (coded - 1, first)],
        };
        for (timecode, position) in openings {
            self.smoother.push(timecode, position, &mut report);
        }
    }

    /// Says that nothing more has come by `position`. Call it often.
    pub fn wait(&mut self, position: f64, report: impl FnMut(Frame)) {
        let smoother = &mut self.smoother;
        let stands = |&mut (timecode, since): &mut (Timecode, f64)| {
            position - since > STANDS_AFTER * smoother.nominal(timecode)
        };
        if let Some((timecode, since)) = self.located.take_if(stands) {
            smoother.locate(timecode, since..position, report);
        }
    }
}

/// Decides which messages a [`Clock`] calls for, and when.
///
/// A start, a jump, a turn and a newly held frame each get a full frame. Quarter frames then begin
/// with the next whole set of eight, straight after a full frame of their own time, and none is
/// skipped or repeated when the clock is corrected. Above about twice play speed there are only
/// full frames. It never allocates, waits or panics.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sender {
    last: Option<LastSent>,
}

#[derive(Clone, Copy, Debug)]
enum LastSent {
    Quarters(Quarters),
    /// In a fast wind: the position of the latest full frame.
    Wind(f64),
}

#[derive(Clone, Copy, Debug)]
struct Quarters {
    /// The one before the next to send, counted from midnight.
    quarter: i64,
    /// Its position by the clock as it last stood.
    due: f64,
    direction: i64,
    rate_code: u8,
    /// The full frame that was sent, until a quarter frame has followed it.
    located: Option<Timecode>,
}

impl Sender {
    /// Reports, with its position, each message that is due before `until` and has not been sent.
    /// A message that is overdue gets the position `now`. Where the clock is to jump, end one call
    /// and begin the next there, so that nothing of the old time goes out after it.
    pub fn advance(
        &mut self,
        clock: Option<&Clock>,
        now: f64,
        until: f64,
        mut send: impl FnMut(f64, &[u8]),
    ) {
        let Some(clock) = clock else { return self.last = None };
        let (wound, quarters) = match self.last {
            Some(LastSent::Wind(position)) => (Some(position), None),
            Some(LastSent::Quarters(quarters)) => (None, Some(quarters)),
            None => (None, None),
        };
        let speed = clock.speed().abs();
        self.last = Some(if speed > if wound.is_some() { WIND.start } else { WIND.end } {
            let interval = WIND_INTERVAL * speed * clock.frame_length();
            LastSent::Wind(
                wound.filter(|last| (0.0..interval).contains(&(now - last))).unwrap_or_else(|| {
                    send(now, &full_frame(clock.time_at(now).0));
                    now
                }),
            )
        } else {
            LastSent::Quarters(send_quarters(quarters, clock, now..until, send))
        });
    }
}

fn send_quarters(
    last: Option<Quarters>,
    clock: &Clock,
    Range { start: now, end: until }: Range<f64>,
    mut send: impl FnMut(f64, &[u8]),
) -> Quarters {
    let spacing = clock.frame_length() / 4.0;
    let (direction, slack) = (clock.direction(), SLACK * spacing);
    let (timecode, fraction) = clock.time_at(now + slack);
    let rate_code = to_fields(timecode)[4];
    let day = 4 * i64::from(clock.rate().frames_per_day());
    let here = 4.0 * (f64::from(timecode.count()) + fraction);
    let due = |quarter: i64| now + slack + (quarter as f64 - here) * direction as f64 * spacing;
    let carried_on = last.and_then(|last| {
        // Counted on the same side of midnight as `here`.
        let quarter = (last.quarter - here as i64 + day / 2).rem_euclid(day) - day / 2;
        let quarter = here as i64 + quarter;
        let in_step = match direction {
            0 => quarter == here as i64,
            _ => {
                (due(quarter) - last.due).abs() < MOST_CORRECTION * spacing
                    && now - last.due < MOST_BACKLOG * spacing
            }
        };
        let alike = (last.direction, last.rate_code) == (direction, rate_code);
        (in_step && alike).then_some((quarter, last.located))
    });
    let (mut quarter, mut located) = carried_on.unwrap_or_else(|| {
        send(now, &full_frame(timecode));
        // A set opens with piece 0, or in reverse with piece 7, which may be a quarter late.
        let before_a_set = match direction {
            1 => 8 * (here as i64 + 7).div_euclid(8) - 1,
            -1 => 8 * (here as i64 + 1).div_euclid(8),
            _ => here as i64,
        };
        (before_a_set, Some(timecode))
    });
    let running = direction != 0 && spacing >= 1.0 && until.is_finite();
    while running && due(quarter + direction) + slack < until {
        quarter += direction;
        let position = due(quarter).max(now);
        // A receiver starts to run from the last full frame at the first quarter frame.
        let frame = Timecode::from_count(quarter.div_euclid(4), clock.rate());
        if located.take().is_some_and(|located| located != frame) {
            send(position, &full_frame(frame));
        }
        let coded = Timecode::from_count(2 * quarter.div_euclid(8), clock.rate());
        send(position, &quarter_frame(coded, quarter.rem_euclid(8) as u8));
    }
    Quarters { quarter, due: due(quarter), direction, rate_code, located }
}
