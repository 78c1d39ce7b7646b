//! The limits on what a generator or reader may be asked for.

use core::ops::RangeInclusive;

/// The sample rates, in hertz, that the generator and the reader take.
pub const SAMPLE_RATES: RangeInclusive<u32> = 8_000..=384_000;

/// A setting lies outside its range.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("the {name} must be from {least} to {most}{unit}, not {value}")]
pub struct SettingError {
    name: &'static str,
    unit: &'static str,
    value: f64,
    least: f64,
    most: f64,
}

/// Refuses a value outside `range`, and NaN.
pub(crate) fn check(
    name: &'static str,
    value: f64,
    range: RangeInclusive<f64>,
    unit: &'static str,
) -> Result<(), SettingError> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(SettingError { name, unit, value, least: *range.start(), most: *range.end() })
}

pub(crate) fn check_sample_rate(hertz: u32) -> Result<(), SettingError> {
    let range = f64::from(*SAMPLE_RATES.start())..=f64::from(*SAMPLE_RATES.end());
    check("sample rate", hertz.into(), range, " Hz")
}
