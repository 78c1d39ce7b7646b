//! Decimal numbers with a digit in each group of four bits.

/// The lowest eight digits of `number`.
pub(crate) fn encode(number: u32) -> u32 {
    (0..8).fold(0, |bits, place| bits | (number / 10_u32.pow(place) % 10) << (4 * place))
}

/// The number, if every group is a decimal digit.
pub(crate) fn decode(bits: u32) -> Option<u32> {
    (0..8).rev().try_fold(0, |number, place| {
        let digit = bits >> (4 * place) & 0xF;
        (digit < 10).then_some(10 * number + digit)
    })
}

/// The lowest two digits of `number`.
pub(crate) fn encode_pair(number: u32) -> u8 {
    encode(number) as u8
}

/// The number in some pairs of digits, the highest first.
pub(crate) fn decode_pairs(pairs: &[u8]) -> Option<u32> {
    decode(pairs.iter().fold(0, |bits, &pair| bits << 8 | u32::from(pair)))
}
