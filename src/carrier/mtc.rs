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

use crate::follow::Clock;
use crate::{Rate, Timecode};

const QUARTER_FRAME: u8 = 0xF1;
/// The device number that every receiver answers to.
const ALL_DEVICES: u8 = 0x7F;
/// By their two-bit code.
const RATES: [Rate; 4] = [Rate::Fps24, Rate::Fps25, Rate::Fps29_97Drop, Rate::Fps30];
/// In quarter frames. A sender that falls further behind than this locates instead of catching up.
const MOST_BACKLOG: f64 = 12.0;
/// In quarter frames. A clock that moves by more than this has jumped.
const MOST_CORRECTION: f64 = 2.0;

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

/// Decides which messages a [`Clock`] calls for, and when.
///
/// No quarter frame is skipped or repeated when the clock is corrected. A start, a jump, a turn
/// and a newly held frame each get a full frame. It never allocates, waits or panics.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sender {
    last: Option<Sent>,
}

#[derive(Clone, Copy, Debug)]
struct Sent {
    /// Quarter frames from midnight.
    quarter: i64,
    /// Its position by the clock as it last stood.
    due: f64,
    direction: i64,
    rate_code: u8,
}

impl Sender {
    /// Reports, with its position, each message that is due before `until` and has not been sent.
    /// A message that is overdue, and a full frame, get the position `now`.
    pub fn advance(
        &mut self,
        clock: Option<&Clock>,
        now: f64,
        until: f64,
        mut send: impl FnMut(f64, &[u8]),
    ) {
        let Some(clock) = clock else { return self.last = None };
        let (timecode, fraction) = clock.time_at(now);
        let (direction, rate_code) = (clock.direction(), to_fields(timecode)[4]);
        let day = 4 * i64::from(clock.rate().frames_per_day());
        let here = 4.0 * (f64::from(timecode.count()) + fraction);
        let spacing = clock.frame_length() / 4.0;
        let due = |quarter: i64| now + (quarter as f64 - here) * direction as f64 * spacing;
        let carried_on = self.last.and_then(|last| {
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
            (in_step && alike).then_some(quarter)
        });
        let mut quarter = carried_on.unwrap_or_else(|| {
            send(now, &full_frame(timecode));
            (if direction > 0 { libm::ceil(here) } else { libm::floor(here) }) as i64 - direction
        });
        let running = direction != 0 && spacing >= 1.0 && until.is_finite();
        while running && due(quarter + direction) < until {
            quarter += direction;
            let coded = Timecode::from_count(2 * quarter.div_euclid(8), clock.rate());
            send(due(quarter).max(now), &quarter_frame(coded, quarter.rem_euclid(8) as u8));
        }
        self.last = Some(Sent { quarter, due: due(quarter), direction, rate_code });
    }
}
