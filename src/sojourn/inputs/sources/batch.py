"""What passes from a source to the store."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from sojourn.findings import Finding, Severity

CONNECT_SECONDS = 10


class Batch(NamedTuple):
    """One delivery's bytes, and as JSON values the place in its source that it reaches."""

    name: str
    chunks: Iterable[bytes]
    place: dict[str, Any]
    rows: int | None = None


class SourceDown(Exception):
    """A source cannot be read. The text gives cause and remedy, and is free of secrets."""


def about(source: str, severity: Severity, code: str, message: str, **data: object) -> Finding:
    return Finding(severity, code, f"source '{source}': {message}", data={"source": source, **data})
