"""The refusal of a structure that is too large to evaluate."""

import numpy as np

Floats = np.ndarray


class TooComplex(Exception):
    """A structure whose exact evaluation is out of reach. The message gives the cause and a remedy."""
