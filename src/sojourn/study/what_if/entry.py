"""An entry as the study holds it, once it has been merged and checked."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import PlainValidator, ValidationInfo

from sojourn.findings import Finding, Severity
from sojourn.plant.equipment import Plant
from sojourn.plant.maintenance import Duty, Maintenance
from sojourn.study import STUDY_FILE

KEYS = ("components", "blocks", "states", "maintenance", "idle_wear")
STATE_KEYS = ("needs", "outage_cost", "shortfall_cost")
INVALID = "invalid_what_if"


@dataclass(frozen=True)
class Variant:
    """The study's attributes of these names, with the changes. `learnt` components keep their learnt law."""

    plant: Plant
    upkeep: Maintenance | None
    duties: dict[str, Duty]
    idle_wear: float
    learnt: tuple[str, ...]


@dataclass(frozen=True)
class WhatIf:
    """An entry with a mistake has no `variant`. Only its errors have lines, so a sound one can be moved
    without changing its fingerprint."""

    name: str
    variant: Variant | None
    findings: tuple[Finding, ...] = ()


def about(name: str, severity: Severity, code: str, message: str, line: int | None = None) -> Finding:
    return Finding(severity, code, f"What if '{name}': {message}", STUDY_FILE, line, data={"what_if": name})


def _left_to_the_loader(written: Any, info: ValidationInfo) -> Any:
    """An entry can be read only once the study around it is valid, and its mistakes are not the study's."""
    if not info.context:
        raise ValueError("an entry can only be read by `load_study`. Use that.")
    return written


Entry = Annotated[WhatIf, PlainValidator(_left_to_the_loader)]
