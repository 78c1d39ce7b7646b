//! The date and time zone of ST 309.

use core::fmt;

use super::{Date, UserBits, Zone, bcd};

const DAYLIGHT_SAVING: u32 = 1 << 30;
const MJD_FORM: u32 = 1 << 31;

/// How six digits name the day.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DateForm {
    /// YYMMDD, read as a year from 1970 to 2069. The word's address is local time.
    #[default]
    Calendar,
    /// The modified Julian date. The word's address is UTC.
    Mjd,
}

/// What user bits hold when their flags say [`UserFormat::Date`](crate::UserFormat::Date).
///
/// Nothing here allocates or panics.
///
/// ```
/// use biphase::user_bits::DateZone;
///
/// let mut today = DateZone::new("2026-09-26".parse()?, "-7".parse()?);
/// today.daylight_saving = true;
/// assert_eq!(today.to_user_bits().to_string(), "47260926");
/// assert_eq!(today.to_string(), "2026-09-26 UTC-07:00 DST");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct DateZone {
    /// The day.
    pub date: Date,
    /// The offset in force.
    pub zone: Zone,
    /// Daylight saving is in force. It adds nothing to the zone's offset.
    pub daylight_saving: bool,
    /// How the day is written.
    pub form: DateForm,
}

impl DateZone {
    /// A calendar date without daylight saving.
    pub const fn new(date: Date, zone: Zone) -> Self {
        Self { date, zone, daylight_saving: false, form: DateForm::Calendar }
    }

    /// What the bits say, if their digits name a day.
    pub fn from_user_bits(user_bits: UserBits) -> Option<Self> {
        let bits = user_bits.bits();
        let digits = bcd::decode(bits & 0xFF_FFFF)?;
        let (form, date) = match bits & MJD_FORM {
            0 => (DateForm::Calendar, Date::from_short(digits)?),
            _ => (DateForm::Mjd, Date::from_mjd(digits)?),
        };
        let zone = Zone::from_code((bits >> 24) as u8);
        Some(Self { date, zone, daylight_saving: bits & DAYLIGHT_SAVING != 0, form })
    }

    /// The eight binary groups. The calendar form leaves out the century.
    pub fn to_user_bits(self) -> UserBits {
        let day = match self.form {
            DateForm::Calendar => bcd::encode(self.date.to_short()),
            DateForm::Mjd => bcd::encode(self.date.mjd()) | MJD_FORM,
        };
        let daylight_saving = if self.daylight_saving { DAYLIGHT_SAVING } else { 0 };
        UserBits::new(day | u32::from(self.zone.code()) << 24 | daylight_saving)
    }
}

impl fmt::Display for DateZone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { date, zone, .. } = self;
        match zone.offset_minutes() {
            Some(_) => write!(f, "{date} UTC{zone}")?,
            None => write!(f, "{date} zone {zone}")?,
        }
        if self.daylight_saving {
            f.write_str(" DST")?;
        }
        if self.form == DateForm::Mjd {
            write!(f, " (MJD {})", date.mjd())?;
        }
        Ok(())
    }
}
