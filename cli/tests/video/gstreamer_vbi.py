"""Prints each packet that GStreamer's VBI parser finds in v210 rows: row, DID, SDID and data.

Usage: gstreamer_vbi.py FILE WIDTH
"""

import ctypes
import sys
from pathlib import Path

FOUND = 1


class Ancillary(ctypes.Structure):
    _fields_ = (
        ("did", ctypes.c_uint8),
        ("sdid", ctypes.c_uint8),
        ("count", ctypes.c_uint8),
        ("data", ctypes.c_uint8 * 256),
        ("reserved", ctypes.c_void_p * 4),
    )


def main(path, width):
    video = ctypes.CDLL("libgstvideo-1.0.so.0")
    video.gst_video_vbi_parser_new.restype = ctypes.c_void_p
    v210 = video.gst_video_format_from_string(b"v210")
    parser = ctypes.c_void_p(video.gst_video_vbi_parser_new(v210, width))
    next_packet = video.gst_video_vbi_parser_get_ancillary
    rows, size = Path(path).read_bytes(), 128 * -(-width // 48)
    for number, start in enumerate(range(0, len(rows), size)):
        video.gst_video_vbi_parser_add_line(parser, rows[start : start + size])
        packet = Ancillary()
        while next_packet(parser, ctypes.byref(packet)) == FOUND:
            data = [packet.did, packet.sdid, *packet.data[: packet.count]]
            print(number, bytes(data).hex())


main(sys.argv[1], int(sys.argv[2]))
