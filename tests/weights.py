"""Seeded weights, drawn from few values so that many paths tie."""

import random

import numpy as np
from hypothesis import strategies as st

from tests import graphs

MISSING = object()
PALETTES = {
    "small ints": [1, 2, 3],
    "tenths": [0.1, 0.2, 0.3],
    "random": [random.Random(i).uniform(20, 300) for i in range(500)],
    "NumPy floats": [np.float64(0.1), np.float64(0.2), np.float64(0.3)],
    "NumPy ints": [np.int64(1), np.int64(2), MISSING],
    "narrow NumPy ints": [np.int32(1), np.int32(2)],
    "ints and floats": [1, 1.0, 2, 2.0, 0.1, MISSING],
    "all four types": [1, 1.0, np.int64(2), np.float64(2), 0.3],
    "zeros": [0, 0.0, 1, 2],
    "none": [MISSING],
    "int ones": [1],
    "float ones": [1.0],
    "a few negative": [-1, *[2, 3, 4] * 4],
    "negative floats": [-0.1, *[0.1, 0.2, 0.3] * 3],
    "infinity": [float("inf"), 1.0, 2.0],
    "NaN": [float("nan"), 1, 2.0, 3],
    "None": [None, 1, 2, 3],
}


def weigh(G, palette, seed=0, name="weight"):
    """`palette` is a list of values, or the name of one."""
    values, rng = PALETTES[palette] if isinstance(palette, str) else palette, random.Random(seed)
    for *_, data in G.edges(data=True):
        if (value := rng.choice(values)) is not MISSING:
            data[name] = value
    return G


@st.composite
def weighted_graphs(draw, **how):
    G = draw(graphs.small_graphs(**how))
    return weigh(G, draw(st.sampled_from(list(PALETTES))), draw(st.integers(0, 99)))
