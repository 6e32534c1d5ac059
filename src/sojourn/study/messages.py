"""Puts the schema's complaints into words, each with its line and a remedy."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from sojourn.findings import Finding, suggestion
from sojourn.study.document import Document
from sojourn.study.schema import Study
from sojourn.study.section import Misplaced, Place
from sojourn.units import SECONDS

_EXAMPLES = {
    "format": "format: 1",
    "time_units": "time_units: {sojourn: minute, lifetime: year}",
}
_MAPPING = "this takes keys and values, as in {{key: value}}, with a space after each colon."
_WORDING = {
    "float_parsing": "'{input}' is not a number. Write it like 0.05 or 1e-5, with a point and no unit.",
    "float_type": "this takes one number.",
    "finite_number": "'{input}' is not a finite number. Write one like 0.05.",
    "int_parsing": "'{input}' is not a whole number. Write one like 3 or 100000.",
    "int_type": "this takes one whole number.",
    "string_type": "this takes one name or text. Put it in quotes if it is `null` or holds brackets.",
    "string_too_short": "a name cannot be empty.",
    "greater_than": "{input} is too small. Use a value above {gt}.",
    "greater_than_equal": "{input} is too small. Use {ge} or more.",
    "less_than": "{input} is too large. Use a value below {lt}.",
    "less_than_equal": "{input} is too large. The limit is {le}.",
    "too_short": "this needs at least {min_length} item(s).",
    "too_long": "this takes at most {max_length} items. (A decimal comma splits a number in two.)",
    "tuple_type": "this takes a list, as in [first, second].",
    "dict_type": _MAPPING,
    "model_type": _MAPPING,
    "literal_error": "'{input}' is not a choice here. Use {expected}.",
}


def explain(error: ValidationError, document: Document) -> list[Finding]:
    problems = error.errors()
    # A list whose one item is wrong also counts as too short, and a misspelt key also as missing.
    faulty = [problem["loc"] for problem in problems if problem["type"] not in ("too_short", "missing")]
    findings = []
    for problem in problems:
        around = problem["loc"] if problem["type"] == "too_short" else problem["loc"][:-1]
        inside = [place for place in faulty if place[: len(around)] == around]
        if (problem["type"] == "too_short" and inside) or (
            problem["type"] == "missing"
            and any(
                f"'{problem['loc'][-1]}'?" in _unknown_key(place) for place in inside if place[:-1] == around
            )
        ):
            continue
        place, message = _describe(problem)
        keys = ".".join(key for key in place if isinstance(key, str))
        text = f"{keys}: {message}" if keys else message
        findings.append(Finding("error", "invalid_study", text, document.file, document.line_of(place)))
    return sorted(set(findings), key=lambda finding: (finding.row or 0, finding.message))


def _describe(problem: Mapping[str, Any]) -> tuple[Place, str]:
    place, kind, context = _without_tags(problem["loc"]), problem["type"], problem.get("ctx", {})
    if kind == "value_error":
        cause = context["error"]
        return (*place, *(cause.path if isinstance(cause, Misplaced) else ())), str(cause)
    if kind == "extra_forbidden":
        return place, _unknown_key(place)
    if kind == "missing":
        if isinstance(place[-1], int):
            return place, "this takes two numbers, [low, high]."
        example = _EXAMPLES.get(place[-1], f"{place[-1]}: ...")
        return place[:-1], f"`{place[-1]}` is required. Add `{example}`."
    if kind == "literal_error" and place[0] == "time_units":
        return place, f"'{problem['input']}' is not a unit. Use one of {', '.join(SECONDS)}."
    if problem["input"] is None:
        return place, "this has no value. Give it one, or remove it."
    if kind in _WORDING:
        return place, _WORDING[kind].format(input=problem["input"], **context)
    return place, problem["msg"]


def _without_tags(location: Place) -> Place:
    return tuple(
        key for key in location if key not in ("(name)", "(structure)", "(one)", "(each)", "(word)", "[key]")
    )


def _unknown_key(place: Place) -> str:
    return f"unknown key. {suggestion(str(place[-1]), _keys_at(place[:-1]))}"


def _keys_at(place: Place) -> list[str]:
    """Keys of the section at a place. A step that is no key of its section is a user's name or an index."""
    section: type[BaseModel] = Study
    skip = 0
    for step in place:
        if skip:
            skip -= 1
        elif isinstance(step, str) and step in section.model_fields:
            annotation = section.model_fields[step].annotation
            section, skip = next(sections_in(annotation), (section, 0))
    return [field.alias or key for key, field in section.model_fields.items()]


def sections_in(annotation: Any, names: int = 0) -> Iterator[tuple[type[BaseModel], int]]:
    """Each section inside a type, with the number of users' names that lead to it."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation, names
    for argument in get_args(annotation):
        yield from sections_in(argument, names + (getattr(annotation, "__origin__", None) is dict))
