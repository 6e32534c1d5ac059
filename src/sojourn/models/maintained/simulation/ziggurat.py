"""Standard exponential variates without a logarithm, which would be a fifth of the event loop's time.

The density is covered by 256 layers of equal area. A uniform point in a random layer lies under the density
for certain if it is within the width of the layer above, as 98% are. The method is exact.

G. Marsaglia and W. W. Tsang, "The ziggurat method for generating random variables", 2000.
"""

import math

import numpy as np
from numpy import uint64

from sojourn.models.switching.compiled import inlined
from sojourn.models.switching.simulation.draws import GAMMA, mix, uniform

_LAYERS = 256
_TAIL = 7.69711747013105  # where the lowest layer's tail begins, if the highest is to end at the top


def _widths() -> np.ndarray:
    area, widths = (_TAIL + 1) * math.exp(-_TAIL), [_TAIL + 1, _TAIL]
    while len(widths) < _LAYERS:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTHS = _widths()
_HEIGHTS = np.exp(-_WIDTHS)


@inlined
def exponential(counter: uint64) -> float:
    passed = 0.0
    while True:
        draw = mix(counter)
        layer = draw % uint64(_LAYERS)  # `uniform` takes the other bits
        above, x = layer + uint64(1), uniform(draw) * _WIDTHS[layer]
        if x < _WIDTHS[above]:
            return passed + x
        counter = mix(draw + GAMMA)
        if layer == 0:  # the tail is the whole law again, further on
            passed += _TAIL
        elif _HEIGHTS[layer] + uniform(counter) * (_HEIGHTS[above] - _HEIGHTS[layer]) < math.exp(-x):
            return passed + x
