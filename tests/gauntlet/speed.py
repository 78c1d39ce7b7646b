#!/usr/bin/env python3
"""libltc's CPU time over `biphase read`'s, on code as it is really recorded. Usage: speed.py BINARY [SEED]"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

sys.dont_write_bytecode = True
import damage as d
from gauntlet import CACHE, libltc
from synth import ltc


def cpu_seconds(*command: object) -> float:
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    usage = os.wait4(process.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime


def main(binary: str, seed: str = "1") -> int:
    CACHE.mkdir(exist_ok=True)
    rng = np.random.default_rng(int(seed))
    take = ltc(rng, seconds=600)
    talk = 0.3 * d.speech(len(take.audio), 48000, rng) + 1e-3 * rng.standard_normal(len(take.audio))
    rows = [  # name, audio or a file, least frames, least ratio if there is one
        ("line input", lambda: d.noisy(d.filtered(take, "highpass", 100, 1), rng, 45).audio, 14990, 8),
        ("a cut every 30 s", lambda: np.tile(take.audio[:30 * 48000 + 777], 20), 14900, 5),
        ("microphone input", lambda: d.noisy(d.filtered(take, "highpass", 600, 1), rng, 35).audio, 14990, 4),
        ("spikes", lambda: d.noisy(d.filtered(take, "highpass", 6000, 1), rng, 30).audio, 14990, 4),
        ("after AAC at 128k", lambda: d.coded(take, "aac", "m4a", "128k").audio, 14990, 3),
        ("0 dB", lambda: d.noisy(take, rng, 0).audio, 14900, 0.5),
        ("dialogue, no code", lambda: talk, 0, 1),
        ("after AAC at 64k", lambda: d.coded(take, "aac", "m4a", "64k").audio, 14900, None),
        ("in a room", lambda: d.noisy(d.in_room(take, rng, 0.4, 10), rng, 35).audio, 14900, None),
        ("music, no code", lambda: 0.3 * d.chords(len(take.audio), 48000, rng), 0, None),
    ]
    if recordings := os.environ.get("BIPHASE_RECORDINGS"):
        rows += [
            ("pico-24.wav", lambda: Path(recordings, "ltc/pico-24.wav"), 479, 2),
            ("zoom-f6-spikes.wav", lambda: Path(recordings, "ltc/zoom-f6-spikes.wav"), 263, 1),
        ]
    else:
        print("The two real files are skipped: BIPHASE_RECORDINGS is not set.")
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for name, make, frames, needed in rows:
            made = make()
            wav = made if isinstance(made, Path) else Path(folder) / "take.wav"
            if wav is not made:
                soundfile.write(wav, made, 48000, "PCM_16")
            summary = subprocess.run([binary, "read", wav, "--format", "json"], check=False, capture_output=True).stdout
            read = json.loads(summary)["files"][0]["frames"]
            times = [(cpu_seconds(libltc(), wav, 1920, "--count"), cpu_seconds(binary, "read", wav)) for _ in range(5)]
            ratio = np.divide(*np.min(times, axis=0))
            results.append(ratio >= (needed or 0) and (read >= frames if frames else read == 0))
            asked = f", needs {needed}" if needed else ""
            print(f"{name:20} {ratio:5.2f}x{asked}; {read} frames{'' if results[-1] else '  SHORT'}", flush=True)
    print(f"{sum(results)} of {len(results)} rows met")
    return not all(results)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
