"""Writes a starter study as commented YAML."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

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


def study_text(
    title: str, unit: str, keys: Mapping[str, Any], comments: Mapping[str, str], states: Sequence[str]
) -> str:
    lines = ["format: 1", f"title: {_yaml(title)}", *_comment(comments.get("time_units"), "")]
    lines += [
        f"time_units: {{sojourn: {unit}, lifetime: year}}  # second, minute, hour, day, week or year",
        "",
    ]
    lines += ["log:", "  columns:  # a header, a position from 1, or a list to join"]
    lines += [f"    {role}: {_yaml(_bare(names))}" for role, names in keys["columns"].items()]
    for key, value in keys.items():
        if key != "columns":
            lines += [
                *_comment(comments.get(key), "  "),
                f"  {key}: {_yaml(_bare(value) if key == 'sheet' else value)}",
            ]
    lines += [f"  # {key}: {hint}" for key, hint in _HINTS.items() if key not in keys]
    needs = [f"#   {_yaml(state)}: {{needs: any_line}}" for state in states]
    return "\n".join([*lines, "", _EQUIPMENT + "\n".join(needs), ""])


def _comment(comment: str | None, indent: str) -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in comment or "")
    return textwrap.wrap(printable, 100, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")


def _bare(names: Sequence[str]) -> Any:
    return names[0] if len(names) == 1 else names


def _yaml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_yaml(key)}: {_yaml(_bare(items))}" for key, items in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_yaml, value))}]"
    text = str(value)
    if _PLAIN.fullmatch(text) and text.casefold() not in _RESERVED:
        return text
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return (
        '"' + "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in escaped) + '"'
    )
