"""Plots frames read against signal-to-noise ratio, with the gauntlet's signals and scorer.

Usage: plot_sensitivity.py GAUNTLET_FOLDER BIPHASE OUT.svg
"""

import importlib
import sys
import tempfile
from pathlib import Path

import matplotlib
import numpy as np
import soundfile
from matplotlib.figure import Figure

RATIOS_DB = [*range(-14, 0), *range(0, 21, 2)]
SEEDS = [1, 2, 3]
STYLES = {"Biphase, file": "#1a6fb5", "Biphase, live": "#6db3e6", "libltc": "#c2571a"}

# For each reader and ratio: the share of frames read, and the wrong frames for each true one.
Results = dict[str, list[tuple[float, float]]]


def measure(biphase: str) -> Results:
    gauntlet, damage, synth = map(importlib.import_module, ["gauntlet", "damage", "synth"])
    gauntlet.CACHE.mkdir(exist_ok=True)
    results: Results = {name: [] for name in STYLES}
    takes = [synth.ltc(np.random.default_rng(seed)) for seed in SEEDS]
    with tempfile.TemporaryDirectory() as folder:
        wav = f"{folder}/noisy.wav"
        as_file = [biphase, "read", wav, "--format", "csv"]
        commands = [as_file, [*as_file, "--lookahead", "0"], [str(gauntlet.libltc()), wav, "1920"]]
        for ratio in RATIOS_DB:
            sums = np.zeros((len(commands), 2))
            for seed, take in zip(SEEDS, takes):
                noisy = damage.noisy(take, np.random.default_rng([seed, ratio + 100]), ratio)
                soundfile.write(wav, noisy.audio, noisy.sample_rate, "PCM_24")
                scores = [gauntlet.score(command, take.frames) for command in commands]
                sums += [(score.recall, score.wrong / len(take.frames)) for score in scores]
            for name, (read, wrong) in zip(STYLES, sums / len(SEEDS)):
                results[name].append((read, wrong))
                print(f"{ratio:+3} dB  {name:14} read {read:6.1%}  wrong {wrong:6.2%}")
    return results


def draw(results: Results, path: Path) -> None:
    figure = Figure(figsize=(7.5, 3.8), layout="constrained")
    axes = figure.subplots()
    for name, colour in STYLES.items():
        read, wrong = 100 * np.array(results[name]).T
        axes.plot(RATIOS_DB, read, color=colour, marker=".", label=name + ("" if wrong.any() else " (none wrong)"))
        if wrong.any():
            axes.plot(RATIOS_DB, wrong, color=colour, linestyle=":", label=f"{name}, wrong frames")
    axes.set(xlabel="Signal-to-noise ratio over the full band (dB)", ylabel="Frames read (%)")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    figure.legend(loc="outside upper center", ncols=4, frameon=False, fontsize=8.5)
    with matplotlib.rc_context({"svg.hashsalt": "biphase", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


if __name__ == "__main__":
    sys.path.insert(0, sys.argv[1])
    draw(measure(sys.argv[2]), Path(sys.argv[3]))
