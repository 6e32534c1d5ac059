"""What a run has to tell its user, and the error that bad input raises."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from sojourn.input_folders import shown_name

Severity = Literal["info", "warning", "error"]


@dataclass(frozen=True)
class Finding:
    """One remark. The message gives cause and remedy; the other fields give the place.

    An `error` means that something the user supplied or asked for is missing from the results.
    `row` is the line or sheet row that an editor shows, or the record's number where there is none.
    `data` holds the message's numbers and names as JSON values, for code that acts on them.
    `folder` is the input folder that `file` was delivered to.
    """

    severity: Severity
    code: str
    message: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    data: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
    folder: str | None = None

    def __str__(self) -> str:
        noun = "line" if (self.file or "").endswith(".yaml") else "row"
        place = [
            self.file and shown_name(self.folder, self.file),
            None if self.row is None else f"{noun} {self.row}",
            None if self.column is None else f"column '{self.column}'",
        ]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """Input that cannot be used. `findings` says where, why and what to do."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


def refuse(
    code: str, message: str, file: str | None = None, row: int | None = None, column: str | None = None
) -> InputError:
    """An `InputError` with one finding, for the caller to raise."""
    return InputError(Finding("error", code, message, file, row, column))


def listing(names: Iterable[object], most: int = 8) -> str:
    """Quote names for a message, and count those past the first few."""
    quoted = [f"'{name}'" for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def suggestion(name: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else the choices."""
    by_folded = {choice.casefold(): choice for choice in known}
    if near := difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.7):
        return f"Did you mean '{by_folded[near[0]]}'?"
    return f"Choose from {listing(by_folded.values(), most=20)}." if by_folded else "None is declared."
