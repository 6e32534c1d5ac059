"""What the states need, by the study's own names. The plant has lost those of structures and their copies."""

from typing import NamedTuple

from sojourn.study.equipment import NOTHING, Structure
from sojourn.study.schema import Study


class Usage(NamedTuple):
    """The blocks and components that some state needs, and the blocks whose copies are needed together."""

    blocks: set[str]
    components: set[str]
    in_series: set[str]


def usage(study: Study) -> Usage:
    found = Usage(set(), set(), set())
    waiting: list[tuple[str | Structure | None, str]] = [
        (state.needs, "series") for state in study.states.values() if state.needs != NOTHING
    ]
    while waiting:
        member, key = waiting.pop()
        if isinstance(member, Structure):
            waiting += [(each, member.key) for each in member.members]
        elif member is not None:
            if key == "series":
                found.in_series.add(member)
            if parts := study.blocks[member].parts:
                found.components.update(parts)
            elif member not in found.blocks:
                waiting.append((study.blocks[member], key))
            found.blocks.add(member)
    return found
