"""The changes to a unit's copies whose outlook is worked out."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from sojourn.models.maintained.outlook.present import Copies, Copy


class Action(NamedTuple):
    kind: str
    copy: Copy
    copies: Copies  # as they are after it


def actions_on(copies: Copies, sizes: Mapping[str, int]) -> Iterator[Action]:
    """For each block: the copy that failed first comes back, or the first that works is taken out."""
    for block, size in sizes.items():
        down = [copy for copy in copies if copy.block == block and copy.down]
        if down:
            back = max(down, key=lambda copy: copy.down_for or 0).renewed()
            yield Action("repair", back, _with(copies, back))
        if len(down) < size:
            number = min(set(range(len(down) + 1)) - {copy.number for copy in down})
            out = Copy(block, number, down_for=0.0)
            yield Action("take_out", out, _with(copies, out))


def nothing_down(copies: Copies) -> Copies:
    return tuple(copy.renewed() if copy.down else copy for copy in copies)


def _with(copies: Copies, changed: Copy) -> Copies:
    return tuple(sorted([changed, *(copy for copy in copies if copy[:2] != changed[:2])]))
