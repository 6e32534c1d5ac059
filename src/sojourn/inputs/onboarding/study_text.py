"""Writes a starter study as commented YAML."""

import re
import textwrap
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sojourn.inputs.onboarding.draft import Draft
from sojourn.inputs.onboarding.questions import Question
from sojourn.study import UNANSWERED

_PLAIN = re.compile(r"[^\W_][\w.]*([ -][\w.]+)*")
_RESERVED = ("null", "true", "false", "yes", "no", "on", "off")
_HINTS = {
    "rename": "{RUN: running, AUTO: running}  # log value -> state",
    "unobserved": "[NO DATA]  # values that mean that nothing is known",
    "timezone": "Europe/Warsaw  # for local times, so that clock changes count right",
}
_EQUIPMENT = """\
# As it stands, this study gives the operation results: transitions, sojourn times and time shares.
# For lifetime, risk and the best mix, remove the `# ` from the lines below and describe your equipment.
# The parts and numbers here are made up.

# components:  # kinds of part, with failures per year or a mean life in years
#   pump: {rate: 0.2}
#   valve: {mean: 40}
# blocks:  # physical things, whose parts stand in series
#   line: {copies: 2, parts: {pump: 1, valve: 4}}
#   any_line: {parallel: [line]}
# states:  # the block that each state needs, or `nothing`
"""
_LOG_ROLES = ("unit", "tag", "value", "state", "next_state", "time", "start", "end", "duration")
_ROLES = (*_LOG_ROLES, "item", "component", "age", "entry", "failed", "restored", "count")


def settings(draft: Draft) -> list[str]:
    """The lines of `time_units` and `log`."""
    units = "second, minute, hour, day, week or year"
    lines = commented(draft.comments.get("time_units"), "# ")
    lines += [f"time_units: {{sojourn: {draft.time_unit}, lifetime: year}}  # {units}"]
    return lines + section_lines("log", draft)


def section_lines(section: str, draft: Draft) -> list[str]:
    lines = [f"{section}:", "  columns:  # a header, a position from 1, or a list to join"]
    columns = draft.keys["columns"]
    lines += [f"    {role}: {as_yaml(_bare(columns[role]))}" for role in _ROLES if role in columns]
    for key, value in draft.keys.items():
        lines += commented(draft.comments.get(key), "  # ")
        if key == "rules":
            lines += ["  rules:  # the first that holds names the state"]
            lines += [f"    {as_yaml(state)}: {as_yaml(rule)}" for state, rule in value.items()]
        elif key == "items":
            lines += ["  items:  # tag -> the block that it is a copy of"]
            lines += [f"    {as_yaml(tag)}: {as_yaml(block)}" for tag, block in value.items()]
        elif key != "columns":
            lines += [f"  {key}: {as_yaml(_bare(value) if key == 'sheet' else value)}"]
    return lines


def study_text(title: str, lines: Sequence[str], keys: Collection[str], states: Sequence[str]) -> str:
    """`lines` are the settings, and `keys` those that they give under `log`."""
    needs = [f"#   {as_yaml(state)}: {{needs: any_line}}" for state in states]
    return "\n".join([*head(title), *lines, *log_hints(keys), "", _EQUIPMENT + "\n".join(needs), ""])


def log_hints(keys: Collection[str]) -> list[str]:
    return [f"  # {key}: {hint}" for key, hint in _HINTS.items() if key not in keys]


def unanswered_text(title: str, question: Question) -> str:
    """A study that is invalid until one choice's lines are uncommented."""
    lines = [*head(title), *commented(question.text, "## "), UNANSWERED]
    for number, choice in enumerate(question.choices, 1):
        for text in (f"Choice {number}: {choice.title}", *choice.details):
            lines += commented(text, "## ")
        lines += [*(f"# {line}" for line in choice.settings), ""]
    return "\n".join(lines)


def is_unanswered(text: str) -> bool:
    """Whether `unanswered_text` wrote this, and nothing has been set in it since."""
    keys = [line.partition(":")[0] for line in text.splitlines() if line.strip() and line[0] != "#"]
    return UNANSWERED in text and keys == ["format", "title"]


def head(title: str) -> list[str]:
    return ["format: 1", f"title: {as_yaml(title)}", ""]


def commented(comment: str | None, mark: str) -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in comment or "")
    return textwrap.wrap(printable, 100, initial_indent=mark, subsequent_indent=mark)


def _bare(names: Any) -> Any:
    return names[0] if isinstance(names, list) and len(names) == 1 else names


def as_yaml(value: Any) -> str:
    if isinstance(value, Mapping):
        return (
            "{" + ", ".join(f"{as_yaml(key)}: {as_yaml(_bare(items))}" for key, items in value.items()) + "}"
        )
    if isinstance(value, list):
        return f"[{', '.join(map(as_yaml, value))}]"
    text = str(value)
    if _PLAIN.fullmatch(text) and text.casefold() not in _RESERVED:
        return text
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return (
        '"' + "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in escaped) + '"'
    )
