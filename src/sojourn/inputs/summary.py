"""Says once what many files have in common."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import SupportsInt

from sojourn.findings import Finding, Severity, listing
from sojourn.inputs.matching import TALLY

_FILES_IN_FULL = 10
# The `data` of a finding whose wording differs from file to file, so that the first file's stands for all.
VARIES = {"varies": True}


def counted(severity: Severity, code: str, count: SupportsInt, what: str, row: int | None = None) -> Finding:
    """A finding that reads "`count` `what`", and is added up with its like from other files."""
    data = {"count": int(count), "what": what}
    return Finding(severity, code, f"{int(count):,} {what}", row=row, data=data)


def summarize(findings: Iterable[Finding]) -> list[Finding]:
    """Findings on rows stay as they are for the first few files. Those on a whole file join their like."""
    groups: dict[tuple[str, str, str], list[Finding]] = {}
    files: dict[str, dict[str | None, None]] = {"error": {}, "warning": {}}
    summary = []
    for finding in findings:
        if finding.code == TALLY:
            continue
        has_count = "count" in finding.data
        if finding.severity == "error" or (finding.severity == "warning" and finding.row and not has_count):
            files[finding.severity][finding.file] = None
            if len(files[finding.severity]) <= _FILES_IN_FULL:
                summary.append(finding)
        else:
            wording = "" if has_count or "varies" in finding.data else finding.message
            groups.setdefault((finding.severity, finding.code, wording), []).append(finding)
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
    if "count" in first.data:
        total = sum(finding.data["count"] for finding in group)
        first = replace(first, message=f"{total:,} {first.data['what']}", data={**first.data, "count": total})
    if not others:
        return first
    lead = "Likewise for" if "varies" in first.data else "This covers"
    coda = f"{lead} {len(others):,} more file(s): {listing(others, 3)}."
    return replace(first, message=f"{first.message} {coda}")
