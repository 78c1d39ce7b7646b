"""Prints the README's table of figures, with the gauntlet's signals and scorer.

Usage: headline.py GAUNTLET_FOLDER BIPHASE SEED...
"""

import importlib
import sys
from statistics import mean

ROWS = {
    "noise+0dB": "Frames read under noise as loud as the code",
    "noise-10dB": "Frames read under noise 10 dB louder",
    "aac-32k": "Frames read after AAC at 32 kbit/s",
}


def main() -> None:
    folder, biphase, *seeds = sys.argv[1:]
    sys.path.insert(0, folder)
    gauntlet = importlib.import_module("gauntlet")
    gauntlet.CACHE.mkdir(exist_ok=True)
    # For each case and seed: Biphase's score, and libltc's.
    scores: dict[str, list[list]] = {}
    for seed in seeds:
        print(f"Seed {seed}", file=sys.stderr)
        for case in gauntlet.CASES:
            wav, truth, samples_per_frame = gauntlet.prepare(case, int(seed))
            readers = [
                [biphase, "read", str(wav), "--format", "csv"],
                [str(gauntlet.libltc()), str(wav), str(samples_per_frame)],
            ]
            scores.setdefault(case.name, []).append([gauntlet.score(reader, truth) for reader in readers])
    print("| | Biphase | libltc |\n|---|---|---|")
    for name, title in ROWS.items():
        shares = (mean(score.recall for score in reader) for reader in zip(*scores[name]))
        print(f"| {title} |", *(f"{100 * share:.1f} % |" for share in shares))
    pairs = (pair for case in scores.values() for pair in case)
    wrong = (sum(score.wrong for score in reader) for reader in zip(*pairs))
    print(f"| Wrong frames in all {len(scores)} kinds of signal |", *(f"{count:,} |" for count in wrong))


if __name__ == "__main__":
    main()
