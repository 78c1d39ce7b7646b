"""What cables, tape, cameras and rooms do to time code audio."""

import subprocess
import tempfile
from dataclasses import replace

import numpy as np
import soundfile
from scipy import signal
from synth import Take


def mixed(take: Take, other: np.ndarray, snr_db: float) -> Take:
    """Adds `other` so that the code's power over the full band is `snr_db` above it."""
    gain = take.audio.std() / other.std() * 10 ** (-snr_db / 20)
    audio = take.audio + gain * other
    return take.with_audio(audio / max(1, np.abs(audio).max() / 0.98))


def noisy(take: Take, rng: np.random.Generator, snr_db: float) -> Take:
    return mixed(take, rng.standard_normal(len(take.audio)), snr_db)


def filtered(take: Take, kind: str, hertz: float | list[float], order: int) -> Take:
    sos = signal.butter(order, hertz, kind, fs=take.sample_rate, output="sos")
    return take.with_audio(signal.sosfilt(sos, take.audio))


def phase_rotated(take: Take, hertz: float, q: float = 0.707) -> Take:
    w = 2 * np.pi * hertz / take.sample_rate
    alpha = np.sin(w) / (2 * q)
    b = [1 - alpha, -2 * np.cos(w), 1 + alpha]
    return take.with_audio(signal.lfilter(b, b[::-1], take.audio))


def echoed(take: Take, milliseconds: float, gain: float) -> Take:
    delay = int(milliseconds * take.sample_rate / 1000)
    return take.with_audio(take.audio + gain * np.pad(take.audio, (delay, 0))[:-delay])


def in_room(take: Take, rng: np.random.Generator, decay_seconds: float, direct_db: float) -> Take:
    """Through a small loudspeaker to a microphone; the direct sound is `direct_db` above the reverberation."""
    taps = np.arange(int(decay_seconds * take.sample_rate))
    tail = rng.standard_normal(len(taps)) * 10 ** (-3 * taps / len(taps)) * (taps > 0.003 * take.sample_rate)
    take = filtered(take, "bandpass", [500, 9000], 2)
    return mixed(take, signal.fftconvolve(take.audio, tail)[:len(take.audio)], direct_db)


def with_slips(take: Take, rng: np.random.Generator, count: int, most_samples: int) -> Take:
    """A sound card repeats a sample a few times, here and there."""
    where, extra = np.sort(rng.integers(0, len(take.audio), count)), rng.integers(1, most_samples + 1, count)
    repeats = np.ones(len(take.audio), int)
    np.add.at(repeats, where, extra)
    frames = [replace(f, start=f.start + extra[where < f.start].sum(), end=f.end + extra[where < f.end].sum())
              for f in take.frames]
    return replace(take, audio=np.repeat(take.audio, repeats), frames=frames)


def pink(length: int, rng: np.random.Generator) -> np.ndarray:
    """Noise with equal power in each octave from about 20 Hz up."""
    spectrum = np.fft.rfft(rng.standard_normal(length))
    hertz = np.fft.rfftfreq(length, 1 / 48000)
    return np.fft.irfft(spectrum * (hertz > 20) / np.sqrt(hertz + 1), length)


def hum(take: Take, hertz: float) -> np.ndarray:
    t = np.arange(len(take.audio)) / take.sample_rate
    return sum(np.sin(2 * np.pi * hertz * k * t + k) / k**2 for k in (1, 2, 3, 5, 7))


def speech(length: int, sample_rate: int, rng: np.random.Generator) -> np.ndarray:
    words = ["scene", "twelve", "take", "three", "quiet", "please", "rolling", "sound",
             "speed", "and", "action", "mark", "it", "from", "the", "top"]
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        subprocess.run(["espeak-ng", "-w", file.name, " ".join(rng.choice(words, 90))], check=True)
        voice, rate = soundfile.read(file.name)
    return np.resize(signal.resample_poly(voice, sample_rate, rate), length)


def chords(length: int, sample_rate: int, rng: np.random.Generator) -> np.ndarray:
    """Three plucked notes four times a second. Their steady harmonics look like a bit clock."""
    time = np.arange(sample_rate // 4) / sample_rate
    pitches = 196 * 2 ** (rng.integers(0, 36, (length // len(time) + 1, 3, 1)) / 12)
    beats = [(2 * (hertz * time % 1) - 1).sum(axis=0) * np.exp(-5 * time) for hertz in pitches]
    return np.concatenate(beats)[:length] / 3


def coded(take: Take, codec: str, suffix: str, bitrate: str) -> Take:
    """A round trip through a lossy codec; ffmpeg removes the codec's delay."""
    with tempfile.TemporaryDirectory() as folder:
        soundfile.write(f"{folder}/in.wav", take.audio, take.sample_rate)
        for step in (["in.wav", "-c:a", codec, "-b:a", bitrate, f"mid.{suffix}"],
                     [f"mid.{suffix}", "-ar", str(take.sample_rate), "out.wav"]):
            subprocess.run(["ffmpeg", "-v", "error", "-i", *step], cwd=folder, check=True)
        return take.with_audio(soundfile.read(f"{folder}/out.wav")[0][:len(take.audio)])


def with_dropouts(take: Take, rng: np.random.Generator, count: int, longest_ms: float) -> Take:
    """Silences stretches. A frame wholly inside one is gone: reporting it as read is wrong."""
    audio, alive = take.audio.copy(), np.ones(len(take.audio), bool)
    for at in rng.integers(0, len(audio), count):
        alive[at:at + int(rng.uniform(0.02, 1) * longest_ms * take.sample_rate / 1000)] = False
    audio[~alive] = 0
    spans = [alive[max(0, int(f.start) - 48):int(f.end) + 48] for f in take.frames]
    frames = [replace(f, required=f.required and s.all()) for f, s in zip(take.frames, spans) if s.any()]
    return replace(take, audio=audio, frames=frames)


def spliced(takes: list[Take]) -> Take:
    """Butts takes together mid-frame, as an edit does."""
    frames, at = [], 0
    for take in takes:
        frames += [replace(f, start=f.start + at, end=f.end + at) for f in take.frames]
        at += len(take.audio)
    return replace(takes[0], audio=np.concatenate([t.audio for t in takes]), frames=frames)


def gain_steps(take: Take, rng: np.random.Generator, range_db: float) -> Take:
    """A new gain every 0.7 s, reached in 5 ms, like a camera's level control."""
    steps = rng.uniform(-range_db, 0, len(take.audio) // int(0.7 * take.sample_rate) + 1)
    gain_db = np.repeat(steps, int(0.7 * take.sample_rate))[:len(take.audio)]
    ramp = take.sample_rate // 200
    return take.with_audio(4 * take.audio * 10 ** (signal.fftconvolve(gain_db, np.ones(ramp) / ramp, "same") / 20))
