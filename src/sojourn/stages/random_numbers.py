"""Random numbers for the stages that sample the log."""

import numpy as np


def generator(seed: int) -> np.random.Generator:
    """A stream apart from the seed's plain one, which a made-up log may well have been drawn from."""
    return np.random.default_rng(seed).spawn(1)[0]
