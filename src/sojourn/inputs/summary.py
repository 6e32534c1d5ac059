"""Says once what many files have in common."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from sojourn.findings import Finding, listing

_FILES_IN_FULL = 10
_COUNT = re.compile(r"\d[\d,]*(?= )")


def summarize(findings: Iterable[Finding]) -> list[Finding]:
    """Findings on rows stay as they are for the first few files. Those on a whole file join their like."""
    groups: dict[tuple[str, str, str], list[Finding]] = {}
    files: dict[str, dict[str | None, None]] = {"error": {}, "warning": {}}
    summary = []
    for finding in findings:
        counted = _COUNT.match(finding.message)
        if finding.severity == "error" or (finding.severity == "warning" and finding.row and not counted):
            files[finding.severity][finding.file] = None
            if len(files[finding.severity]) <= _FILES_IN_FULL:
                summary.append(finding)
        else:
            varies = counted or finding.code in ("state_spelling", "where_keeps_nothing")
            groups.setdefault((finding.severity, finding.code, "" if varies else finding.message), []).append(
                finding
            )
    if rest := list(files["error"])[_FILES_IN_FULL:]:
        message = (
            f"{len(rest):,} more file(s) are held back: {listing(rest)}. "
            "Their reasons show once those above are settled."
        )
        summary.append(Finding("error", "file_held_back", message))
    return summary + [_joined(group) for group in groups.values()]


def _joined(group: Sequence[Finding]) -> Finding:
    first = group[0]
    others = [file for file in dict.fromkeys(finding.file for finding in group) if file != first.file]
    message = first.message
    if _COUNT.match(message):
        if first.code == "rows_replaced" and others:  # the span is the first file's own
            return replace(
                first, message=f"{message} Likewise for {len(others):,} more file(s): {listing(others, 3)}."
            )
        total = sum(
            int(count[0].replace(",", "")) for finding in group if (count := _COUNT.match(finding.message))
        )
        message = _COUNT.sub(f"{total:,}", message, count=1)
    if others:
        message += f" This covers {len(others):,} more file(s): {listing(others, 3)}."
    return replace(first, message=message)
