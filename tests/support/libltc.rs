//! The system's libltc, as a peer for tests and benchmarks. Include it with `#[path]`.

#![allow(dead_code, reason = "each binary uses a part")]

use std::ffi::{c_int, c_longlong, c_void};

/// `LTCFrame`: the 80 bits, first lowest, in a structure of 32-bit fields.
#[derive(Clone, Copy)]
#[repr(C, align(4))]
struct RawFrame([u8; 12]);

/// `LTCFrameExt`.
#[repr(C)]
struct RawDecoded {
    frame: RawFrame,
    start: c_longlong,
    end: c_longlong,
    reverse: c_int,
    bit_lengths: [f32; 80],
    extremes: [u8; 2],
    volume: f64,
}

#[link(name = "ltc")]
unsafe extern "C" {
    safe fn ltc_decoder_create(samples_per_frame: c_int, queue: c_int) -> *mut c_void;
    fn ltc_decoder_write_float(decoder: *mut c_void, from: *const f32, n: usize, at: c_longlong);
    fn ltc_decoder_read(decoder: *mut c_void, frame: *mut RawDecoded) -> c_int;
    fn ltc_decoder_free(decoder: *mut c_void) -> c_int;
    safe fn ltc_encoder_create(hertz: f64, fps: f64, tv: c_int, flags: c_int) -> *mut c_void;
    fn ltc_encoder_set_frame(encoder: *mut c_void, frame: *const RawFrame);
    fn ltc_encoder_get_frame(encoder: *mut c_void, frame: *mut RawFrame);
    fn ltc_encoder_encode_frame(encoder: *mut c_void);
    fn ltc_encoder_inc_timecode(encoder: *mut c_void) -> c_int;
    fn ltc_encoder_get_bufferptr(encoder: *mut c_void, to: *mut *const u8, flush: c_int) -> c_int;
    fn ltc_encoder_free(encoder: *mut c_void);
}

impl RawFrame {
    fn new(bits: u64) -> Self {
        let mut bytes = [0, 0, 0, 0, 0, 0, 0, 0, 0xFC, 0xBF, 0, 0];
        bytes[..8].copy_from_slice(&bits.to_le_bytes());
        Self(bytes)
    }

    fn bits(self) -> u64 {
        u64::from_le_bytes(*self.0.first_chunk().unwrap())
    }
}

/// A word that libltc read, with its first and last sample.
#[derive(Clone, Copy, Debug)]
pub struct Decoded {
    pub bits: u64,
    pub start: i64,
    pub end: i64,
    pub reverse: bool,
}

/// All that libltc reads in `samples`.
pub fn decode(samples: &[f32], samples_per_frame: f64) -> Vec<Decoded> {
    const BLOCK: usize = 256;
    let decoder = ltc_decoder_create(samples_per_frame.round() as c_int, 32);
    assert!(!decoder.is_null());
    let mut words = Vec::new();
    // SAFETY: the decoder lives until it is freed here, it only reads `block`, and `RawDecoded`
    // is plain numbers laid out as in ltc.h.
    unsafe {
        let mut raw: RawDecoded = std::mem::zeroed();
        for (block, position) in samples.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
            ltc_decoder_write_float(decoder, block.as_ptr(), block.len(), position);
            while ltc_decoder_read(decoder, &mut raw) != 0 {
                let RawDecoded { frame, start, end, reverse, .. } = raw;
                words.push(Decoded { bits: frame.bits(), start, end, reverse: reverse != 0 });
            }
        }
        ltc_decoder_free(decoder);
    }
    words
}

/// libltc's encoder, which counts on by its own rules.
pub struct Encoder(*mut c_void);

impl Encoder {
    /// Starts from the word with these 64 data bits.
    pub fn new(sample_rate: u32, fps: f64, first: u64) -> Self {
        let standard = match fps.round() as u32 {
            24 => 3,
            25 => 1,
            _ => 0,
        };
        let encoder = ltc_encoder_create(sample_rate.into(), fps, standard, 0);
        assert!(!encoder.is_null());
        // SAFETY: the encoder is live, and copies the frame.
        unsafe { ltc_encoder_set_frame(encoder, &RawFrame::new(first)) };
        Self(encoder)
    }

    /// The data bits of the word that comes next.
    pub fn bits(&self) -> u64 {
        let mut frame = RawFrame::new(0);
        // SAFETY: the encoder is live, and `frame` is laid out as in ltc.h.
        unsafe { ltc_encoder_get_frame(self.0, &mut frame) };
        frame.bits()
    }

    /// Moves to the next address, and corrects its polarity.
    pub fn count(&mut self) {
        // SAFETY: the encoder is live.
        unsafe { ltc_encoder_inc_timecode(self.0) };
    }

    /// One word as unsigned 8-bit samples. The encoder moves on to the next.
    pub fn encode(&mut self) -> &[u8] {
        let mut samples = std::ptr::null();
        // SAFETY: the encoder is live, and leaves its buffer alone while `self` is borrowed.
        unsafe {
            ltc_encoder_encode_frame(self.0);
            self.count();
            let length = ltc_encoder_get_bufferptr(self.0, &mut samples, 1);
            std::slice::from_raw_parts(samples, length as usize)
        }
    }
}

impl Drop for Encoder {
    fn drop(&mut self) {
        // SAFETY: the encoder is live, and is not used again.
        unsafe { ltc_encoder_free(self.0) };
    }
}
