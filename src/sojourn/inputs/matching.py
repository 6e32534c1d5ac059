"""Which of the study's entries, such as those under `where`, match nothing in any file.

One file cannot tell, so each leaves a tally among its findings, where it is cached with them.
"""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence

from sojourn.findings import Finding, listing

TALLY = "entry_tally"  # the code of findings that are for `unmatched` alone, and are never shown
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_VALUES_KEPT = 50
_VALUES_SEARCHED = 5000


def tally(key: str, found: Mapping[str, bool], values: Sequence[str]) -> Finding:
    """Whether each entry under `key` was `found`, and some of the `values` that it was compared with."""
    missed = [entry for entry, matched in found.items() if not matched]
    kept = list(values[:_VALUES_KEPT]) if missed else []
    if len(values) > _VALUES_KEPT:
        kept += [nearest(entry, values[:_VALUES_SEARCHED]) for entry in missed]
    data = {"key": key, "found": dict(found), "values": kept}
    return Finding("info", TALLY, f"`{key}` misses {missed} among {kept}.", data=data)


def unmatched(findings: Iterable[Finding]) -> list[Finding]:
    """A warning for each entry that the tallies among `findings` never found."""
    found: dict[tuple[str, str], bool] = {}
    values: dict[str, set[str]] = {}
    for data in (finding.data for finding in findings if finding.code == TALLY):
        values.setdefault(data["key"], set()).update(data["values"])
        for entry, matched in data["found"].items():
            found[data["key"], entry] = matched or found.get((data["key"], entry), False)
    return [
        no_match(key, entry, _what_is_there(entry, sorted(values[key] - {""})))
        for (key, entry), matched in found.items()
        if not matched
    ]


def no_match(key: str, entry: str, hint: str) -> Finding:
    message = f"'{entry}' under `{key}` matches nothing in any file.{hint} Correct or remove it."
    return Finding("warning", "unmatched_entry", message, data={"key": key, "entry": entry})


def _what_is_there(entry: str, values: Sequence[str]) -> str:
    if not values:
        return ""
    closest = nearest(entry, values)
    others = [value for value in values if value != closest]
    return f" The nearest value is '{closest}'" + (f"; others are {listing(others, 5)}." if others else ".")


def nearest(entry: str, values: Sequence[str]) -> str:
    numbers = {float(value): value for value in values if _NUMBER.fullmatch(value)}
    if numbers and (wanted := _NUMBER.fullmatch(entry.lstrip("<>= "))):
        return numbers[min(numbers, key=lambda number: abs(number - float(wanted[0])))]
    by_folded = {value.casefold(): value for value in values}
    return by_folded[difflib.get_close_matches(entry.casefold(), by_folded, n=1, cutoff=0)[0]]
