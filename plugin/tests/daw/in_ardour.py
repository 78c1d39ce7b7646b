"""Exports from Debian's Ardour 7, with no display. Usage: in_ardour.py BUNDLE"""

import os
import subprocess
import sys
import tempfile
import wave
from pathlib import Path

import numpy as np
import peer

LIBRARIES = "/usr/lib/ardour7"
bundle = Path(sys.argv[1]).resolve()

with tempfile.TemporaryDirectory() as home:
    # A home of its own keeps the user's settings and plugin list out of this.
    environment = {
        "HOME": home,
        "PATH": os.environ["PATH"],
        "VST3_PATH": str(bundle.parent),
        "LD_LIBRARY_PATH": LIBRARIES,
    }
    for command in (
        [f"{LIBRARIES}/ardour-vst3-scanner", bundle],
        ["ardour7-lua", Path(__file__).with_suffix(".lua")],
    ):
        subprocess.run(command, env=environment, check=True, timeout=300)
    (exported,) = Path(home).glob("*.wav")
    with wave.open(str(exported)) as file:
        assert (file.getsampwidth(), file.getnchannels()) == (2, 2)
        sample_rate = file.getframerate()
        left = np.frombuffer(file.readframes(file.getnframes()), "<i2")[::2] / 32768

assert len(left) == 10 * sample_rate
print("Ardour, from one hour:", peer.check(left, sample_rate, (2, 0, 0, 0)))
