"""The refusal of a structure that is too large to evaluate."""


class TooComplex(Exception):
    """A structure whose exact evaluation is out of reach. The message gives the cause."""


class TooManyPaths(TooComplex):
    """The decision diagram is too large to build."""


class TooManyCopies(TooComplex):
    """A k-out-of-n gate takes too many products."""


class TooManyCapacities(TooComplex):
    """A supply gate takes too many products."""
