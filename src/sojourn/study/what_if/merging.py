"""Merges an entry over the study, both as they are written.

Mappings merge, lists and scalars replace, and `null` removes. A key also removes those that it excludes.
"""

from collections.abc import Mapping
from typing import Any

from sojourn.findings import suggestion
from sojourn.study.section import Misplaced, Place

FIGURES = ("rate", "mean", "weibull")
STRUCTURES = (("parts",), ("series",), ("parallel",), ("at_least", "of"), ("supply", "from"))
_REPAIR_LAWS = (("mean", "sd"), ("rate", "scale", "shape", "mu", "sigma"))


def plain(written: Any) -> Any:
    """With names as text, as in a file. A mapping from Python may have numbers."""
    if isinstance(written, Mapping):
        return {str(key).strip(): plain(value) for key, value in written.items()}
    return written


def inner(written: Any, *keys: str) -> dict[str, Any]:
    """The mapping under these keys, which is empty where there is none."""
    for key in keys:
        written = written.get(key) if isinstance(written, dict) else None
    return written if isinstance(written, dict) else {}


def merged(study: dict[str, Any], entry: dict[str, Any]) -> dict[str, Any]:
    """Raises `Misplaced`."""
    whole = _merged(study, entry, ())
    crews = inner(whole, "maintenance", "crews")
    for name, block in inner(whole, "blocks").items():
        crew = inner(block).get("crew")
        if crew and str(crew).strip() not in crews and "crew" not in inner(entry, "blocks", name):
            del block["crew"]  # it went with the named crews
    return whole


def _merged(old: Any, new: Any, place: Place) -> Any:
    if not isinstance(new, dict):
        return new
    old = {key: value for key, value in plain(inner(old)).items() if value is not None}
    excluded = _excluded(old, {key: value for key, value in new.items() if value is not None}, place)
    whole = {key: value for key, value in old.items() if key not in excluded}
    for key, value in new.items():
        if value is not None:
            whole[key] = _merged(whole.get(key), value, (*place, key))
        elif key in old:
            whole.pop(key, None)
        else:
            remedy = suggestion(key, old) if old else "Give it a value, or leave it out."
            raise Misplaced(f"an empty value removes this, but the study has none. {remedy}", *place, key)
    return whole


def _excluded(old: dict[str, Any], new: dict[str, Any], place: Place) -> set[str]:
    """The study's keys that give way to the entry's."""

    def others(*forms: tuple[str, ...]) -> set[str]:
        unused = [form for form in forms if new.keys().isdisjoint(form)]
        return set[str]().union(*unused) if len(unused) < len(forms) else set()

    match place:
        case ("components", _) if old.get("learn") and new.keys() & FIGURES:
            return {"learn", "error_factor", *FIGURES}  # the study's figure is not the law in use
        case ("components", _) | ("components", _, "in_state", _):
            return others(*((key,) for key in FIGURES))
        case ("blocks", _) | ("states", _, "needs"):
            return others(*STRUCTURES)
        case ("blocks", _, "repair") | ("maintenance", "repair"):
            family = old.get("family", "exponential")
            if str(new.get("family", family)).casefold() != str(family).casefold():
                return set(old)
            return others(*_REPAIR_LAWS)
    return set()
