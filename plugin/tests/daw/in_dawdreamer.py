"""Renders the VST3 bundle in DawDreamer. Usage: in_dawdreamer.py BUNDLE"""

import os
import sys
from fractions import Fraction

import dawdreamer
import numpy as np
import peer

SECONDS = 10


def render(sample_rate, block, settings, tempi=None):
    """Gives the left output. A setting is a step number, and the number of the last step."""
    engine = dawdreamer.RenderEngine(sample_rate, block)
    if tempi is not None:
        engine.set_bpm(tempi, ppqn=4)
    plugin = engine.make_plugin_processor("biphase", os.path.abspath(sys.argv[1]))
    names = [plugin.get_parameter_name(n) for n in range(plugin.get_plugin_parameter_size())]
    for name, (step, last) in settings.items():
        plugin.set_parameter(names.index(name), step / last)
    silence = np.zeros((2, SECONDS * sample_rate), np.float32)
    engine.load_graph([(engine.make_playback_processor("in", silence), []), (plugin, ["in"])])
    engine.render(SECONDS)
    left, right = engine.get_audio()
    assert np.array_equal(left, right)
    return left


usual = render(48_000, 512, {})
print("defaults:", peer.check(usual, 48_000, (1, 0, 0, 0)))

tempi = np.linspace(60, 200, 200, dtype=np.float32)
assert np.array_equal(render(48_000, 37, {}, tempi), usual), "tempo or block size matters"
print("blocks of 37 under a changing tempo: the same samples")

audio = render(
    44_100,
    4096,
    {
        "Rate": (4, 13),
        "Start hours": (10, 23),
        "Start seconds": (55, 59),
        "User bits 8-7": (0xB1, 255),
    },
)
found = peer.check(audio, 44_100, (10, 0, 55, 0), Fraction(30_000, 1001), True, 0xB100_0000)
print("29.97df over a dropped label:", found)

audio = render(96_000, 1000, {"Rate": (0, 13)})
print("23.976 at 96 kHz:", peer.check(audio, 96_000, (1, 0, 0, 0), Fraction(24_000, 1001)))
