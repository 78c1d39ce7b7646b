use biphase::UserBits;
use biphase::user_bits::{Date, DateError, DateForm, DateZone, Zone, ZoneError};

#[test]
fn st309_vectors() {
    let mut calendar = DateZone::new(Date::new(2026, 9, 26).unwrap(), "-7".parse().unwrap());
    calendar.daylight_saving = true;
    let mut mjd = DateZone::new(Date::new(1995, 1, 1).unwrap(), "+5:30".parse().unwrap());
    mjd.form = DateForm::Mjd;
    for (value, bits) in [(calendar, 0x4726_0926), (mjd, 0xBA04_9718)] {
        assert_eq!(value.to_user_bits(), UserBits::new(bits));
        assert_eq!(DateZone::from_user_bits(UserBits::new(bits)), Some(value));
    }
}

#[test]
fn digits_that_name_no_day_are_no_date() {
    for bits in [0, 0x0026_0230, 0x0026_1301, 0x0026_091A, 0x8004_971F] {
        assert_eq!(DateZone::from_user_bits(UserBits::new(bits)), None, "{bits:08X}");
    }
}

#[test]
fn every_day_follows_the_one_before() {
    let mut expected = [1858, 11, 17];
    for mjd in 0..=999_999 {
        let [year, month, day] = expected;
        assert_eq!(Date::new(year, month, day).map(Date::mjd), Ok(mjd));
        let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let lengths = [31, 28 + u32::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
        expected = match (day == lengths[month as usize - 1], month) {
            (false, _) => [year, month, day + 1],
            (true, 12) => [year + 1, 1, 1],
            (true, _) => [year, month + 1, 1],
        };
    }
    assert_eq!(expected, [4596, 10, 13]);
    assert_eq!(Date::new(4596, 10, 13), Err(DateError::NoSuchDay));
}

#[test]
fn dates_as_people_type_them() {
    #[rustfmt::skip]
    let same = [
        " 2026-09-26\n", "2026/9/26", "20260926", "2026.09.26", "2026–09–26", "26.9.2026",
        "26/09/2026", "9/26/2026", "26 Sep 2026", "September 26th, 2026", "26-SEPT-2026",
    ];
    for text in same {
        assert_eq!(text.parse(), Date::new(2026, 9, 26), "{text}");
    }
    assert_eq!("3.4.2026".parse(), Date::new(2026, 4, 3));
    for (text, error) in [
        ("03/04/2026", DateError::Ambiguous),
        ("26-09-26", DateError::Ambiguous),
        ("2026-02-29", DateError::NoSuchDay),
        ("", DateError::Malformed),
        ("éééé", DateError::Malformed),
    ] {
        assert_eq!(text.parse::<Date>(), Err(error), "{text}");
    }
}

#[test]
fn zone_codes_at_the_ends_of_each_range() {
    #[rustfmt::skip]
    let table = [
        (0x00, "+00:00"), (0x01, "-01:00"), (0x09, "-09:00"), (0x10, "-10:00"), (0x12, "-12:00"),
        (0x13, "+13:00"), (0x19, "+07:00"), (0x20, "+06:00"), (0x25, "+01:00"), (0x0A, "-00:30"),
        (0x0F, "-05:30"), (0x1A, "-06:30"), (0x1F, "-11:30"), (0x2A, "+11:30"), (0x2F, "+06:30"),
        (0x3A, "+05:30"), (0x3F, "+00:30"), (0x32, "+12:45"), (0x39, "unknown"),
    ];
    for (code, text) in table {
        assert_eq!(Zone::from_code(code).to_string(), text);
        assert_eq!(text.parse(), Ok(Zone::from_code(code)));
    }
    for code in [0x26, 0x27, 0x28, 0x29, 0x30, 0x31, 0x33, 0x37, 0x38] {
        assert_eq!(Zone::from_code(code).offset_minutes(), None);
    }
}

#[test]
fn zones_as_people_type_them() {
    for text in ["+0530", "530", "5.5", "5,5", "5.30", "5h30", "utc+5:30", " GMT + 05:30 "] {
        assert_eq!(text.parse(), Ok(Zone::from_code(0x3A)), "{text}");
    }
    assert_eq!("−7".parse(), Ok(Zone::from_code(0x07)));
    assert_eq!("Z".parse(), Ok(Zone::UTC));
    assert_eq!("+5:45".parse::<Zone>(), Err(ZoneError::NoCode));
    for text in ["", "CET", "+1:5", "é1", "+99999"] {
        assert_eq!(text.parse::<Zone>(), Err(ZoneError::Malformed), "{text}");
    }
}
