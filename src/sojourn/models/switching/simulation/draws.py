"""Random draws for compiled code. A stream is a counter, to which `GAMMA` is added before each draw.

The numbers are SplitMix64's: G. L. Steele, D. Lea and C. H. Flood, "Fast splittable pseudorandom number
generators", 2014. Indices are unsigned where speed counts, which spares numba its test for negative ones.
"""

from numpy import int64, uint64

from sojourn.models.switching.compiled import inlined
from sojourn.models.switching.simulation.alias_table import AliasTable

GAMMA = uint64(0x9E3779B97F4A7C15)


@inlined
def mix(counter: uint64) -> uint64:
    counter = (counter ^ (counter >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    counter = (counter ^ (counter >> uint64(27))) * uint64(0x94D049BB133111EB)
    return counter ^ (counter >> uint64(31))


@inlined
def uniform(draw: uint64) -> float:
    return int64(draw >> uint64(11)) * 2.0**-53


@inlined
def drawn(table: AliasTable, state: uint64, counter: uint64) -> tuple[uint64, float]:
    """One of a state's outcomes, and its length."""
    draw, bits = mix(counter), table.bits
    slot = (state << bits) + (draw >> (uint64(64) - bits))
    outcome = slot + slot + uint64((draw << bits) >> uint64(1) >= table.thresholds[slot])
    # The outcome took the leading bits. Multiplying spreads the others evenly over a new number.
    return outcome, table.starts[outcome] + table.widths[outcome] * uniform(draw * GAMMA)
