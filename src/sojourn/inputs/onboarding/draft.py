"""A study's `log` or `failures` section in the making, and what the former gives on its file."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sojourn.findings import Finding
from sojourn.inputs.delivery import Delivery
from sojourn.inputs.operation_log.history import History, assemble
from sojourn.inputs.operation_log.reading import read_logs
from sojourn.inputs.operation_log.shaping.misreading import SIGNS
from sojourn.study.log import Log, Window

AHEAD = 2  # the lead in points at which one reading is clearly ahead of another


class Guess(NamedTuple):
    """One way to settle one matter, such as the time or the state."""

    keys: dict[str, Any]
    title: str
    points: int = 0  # for what headers and cells say in its favour
    doubt: str = ""  # why the user must confirm it, even if it has no rival
    samples: str = ""


@dataclass
class Draft:
    """The settings so far, with a comment on each that was guessed."""

    path: Path
    keys: dict[str, Any] = field(default_factory=lambda: {"columns": {}})
    time_unit: str = "hour"
    comments: dict[str, str] = field(default_factory=dict)
    guesses: tuple[Guess, ...] = ()
    rival: Guess | None = None  # as likely as a key that was settled, and so to be offered too

    @property
    def points(self) -> int:
        return sum(guess.points for guess in self.guesses)

    @property
    def doubts(self) -> list[str]:
        return [guess.doubt for guess in self.guesses if guess.doubt]

    def plus(self, guess: Guess) -> "Draft":
        columns = self.keys["columns"] | guess.keys.get("columns", {})
        keys = self.keys | guess.keys | {"columns": columns}
        return replace(self, keys=keys, comments=dict(self.comments), guesses=(*self.guesses, guess))

    def set(self, key: str, value: Any, comment: str) -> None:
        self.keys[key], self.comments[key] = value, comment

    def tried(self, **changes: Any) -> tuple[Delivery, History]:
        log = Log.model_validate(self.keys | changes)
        (delivery,) = read_logs([(self.path.name, self.path)], log, self.time_unit, ())
        return delivery, assemble([delivery], log, Window(), self.time_unit, ())


class Reading(NamedTuple):
    """A draft that runs. The sojourns' times are in its `time_unit`."""

    draft: Draft
    sojourns: pd.DataFrame
    findings: tuple[Finding, ...]
    waits: np.ndarray  # between the first rows of a log of events

    @property
    def signs(self) -> list[Finding]:
        """Those of a wrong reading."""
        return [finding for finding in self.findings if finding.code in SIGNS]

    def found(self, code: str) -> Finding | None:
        return next((finding for finding in self.findings if finding.code == code), None)
