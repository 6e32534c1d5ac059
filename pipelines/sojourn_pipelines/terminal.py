"""Printing. Users' text is never read as markup, and cannot send control codes to the terminal."""

import re
import sys
import textwrap
from collections.abc import Iterable, Sequence

from sojourn.findings import Finding

WIDTH = 100
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_SHOWN = 20


def plain(text: str) -> str:
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def say(text: str = "") -> None:
    print(plain(text), flush=True)


def tell(text: str = "") -> None:
    """Progress and warnings."""
    print(plain(text), file=sys.stderr, flush=True)


def tell_findings(findings: Iterable[Finding], rest_in: str = "") -> None:
    """With somewhere to send the reader for the rest, only the first few."""
    listed = list(findings)
    for finding in listed[:_SHOWN] if rest_in else listed:
        tell(f"{'note' if finding.severity == 'info' else finding.severity}: {finding}")
    if rest_in and len(listed) > _SHOWN:
        tell(f"... and {len(listed) - _SHOWN} more: {rest_in}")


def filled(*paragraphs: str, indent: str = "") -> str:
    """Code in backticks stays on one line, so that it can be copied."""
    glued = (re.sub("`[^`]*`", lambda code: code[0].replace(" ", "\0"), plain(text)) for text in paragraphs)
    lines = (
        textwrap.fill(text, WIDTH, initial_indent=indent, subsequent_indent=2 * indent) for text in glued
    )
    return "\n".join(lines).replace("\0", " ")


def grid(header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[bool]) -> str:
    """Aligned columns that are never cut or wrapped, since half a number is a wrong number."""
    from rich.cells import cell_len

    lines = [[plain(cell).replace("\n", "\\n") for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]

    def padded(cell: str, width: int, right: bool) -> str:
        space = " " * (width - cell_len(cell))
        return space + cell if right else cell + space

    return "\n".join("  ".join(map(padded, line, widths, numeric)).rstrip() for line in lines)
