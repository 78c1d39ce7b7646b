"""Checks audio with the system's libltc."""

import ctypes
from fractions import Fraction

import numpy as np

LTC = ctypes.CDLL("libltc.so.11")
LTC.ltc_decoder_create.restype = ctypes.c_void_p
BLOCK = 256


class Decoded(ctypes.Structure):
    """The head of LTCFrameExt, with room for the rest."""

    _fields_ = (
        ("bits", ctypes.c_uint8 * 12),
        ("start", ctypes.c_longlong),
        ("rest", ctypes.c_uint8 * 512),
    )


def decode(samples, frame_length):
    """Yields each frame's label, user bits and first sample."""
    decoder = ctypes.c_void_p(LTC.ltc_decoder_create(round(frame_length), 32))
    found = Decoded()
    for at in range(0, len(samples), BLOCK):
        block = np.ascontiguousarray(samples[at : at + BLOCK], dtype=np.float32)
        pointer = ctypes.c_void_p(block.ctypes.data)
        LTC.ltc_decoder_write_float(
            decoder, pointer, ctypes.c_size_t(len(block)), ctypes.c_longlong(at)
        )
        while LTC.ltc_decoder_read(decoder, ctypes.byref(found)):
            bits = found.bits
            label = tuple(
                10 * (bits[byte + 1] & tens) + (bits[byte] & 0xF)
                for byte, tens in ((6, 3), (4, 7), (2, 7), (0, 3))
            )
            user_bits = sum(bits[byte] >> 4 << 4 * byte for byte in range(8))
            yield label, user_bits, found.start
    LTC.ltc_decoder_free(decoder)


def labels(first, nominal, drop_frame):
    """Counts on from the label `first`."""
    hours, minutes, seconds, frames = first
    while True:
        yield hours, minutes, seconds, frames
        carry, frames = divmod(frames + 1, nominal)
        carry, seconds = divmod(seconds + carry, 60)
        carry, minutes = divmod(minutes + carry, 60)
        hours = (hours + carry) % 24
        if drop_frame and seconds == frames == 0 and minutes % 10:
            frames = 2


def check(samples, sample_rate, first, fps=Fraction(25), drop_frame=False, user_bits=0):
    """Every frame must be there, in its place, with `first` opening at sample 0."""
    length = sample_rate / fps
    # libltc reports a frame when it meets the next one's first edge.
    whole = int((len(samples) - 2) / length)
    read = list(decode(samples, length))
    assert len(read) == whole > 0, f"libltc read {len(read)} frames of {whole}"
    worst_start = worst_edge = 0.0
    for count, (found, label) in enumerate(zip(read, labels(first, round(fps), drop_frame))):
        assert found[:2] == (label, user_bits), f"frame {count} is {found}, not {label}"
        place = float(count * length)
        worst_start = max(worst_start, abs(found[2] - place))
        if count:
            # libltc's positions are whole samples, past a threshold. The edge itself is finer.
            before, after = samples[int(place) : int(place) + 2]
            assert before < after, f"frame {count} has no rising edge at {place}"
            worst_edge = max(worst_edge, abs(int(place) + before / (before - after) - place))
    quarter_half_bit = length / 640
    assert worst_start <= quarter_half_bit, f"libltc puts a frame {worst_start} samples out"
    assert worst_edge < 0.1, f"a frame's opening edge is {worst_edge} samples out"
    return f"{whole} frames; libltc within {worst_start:.1f}, edges within {worst_edge:.3f} samples"
