"""Makes any name safe to show, and fits it into a drawing."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import takewhile

from markupsafe import Markup, escape

# Control characters, those that reverse the text after them, and what UTF-8 or XML cannot hold.
_HIDDEN = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_QUOTED_OR_CODE = re.compile(r"(?<!\w)'[^']*'|`([^`]+)`")
_NARROW, _BROAD = frozenset(" .,:;'!|()[]-fijlrtI"), frozenset("mwMW@%…")


def visible(text: str) -> str:
    r"""With each character that would hide or disturb others written out, as in `\x07`."""
    return _HIDDEN.sub(lambda found: ascii(found[0])[1:-1], text)


def with_code(message: str) -> Markup:
    """A finding as HTML, with its `keys` set as code. A quoted name keeps any backticks of its own."""
    message, pieces, done = visible(message), [], 0
    for found in _QUOTED_OR_CODE.finditer(message):
        if found[1]:
            pieces += [escape(message[done : found.start()]), Markup("<code>{}</code>").format(found[1])]
            done = found.end()
    return Markup().join([*pieces, message[done:]])


def width(text: str) -> float:
    """A generous guess in ems, since the reader's browser chooses the font."""
    return sum(map(_width, text))


def shortened(text: str, ems: float) -> str:
    """Cut in the middle to fit, since long names tend to differ at either end."""
    text = visible(text)
    if width(text) <= ems:
        return text
    start = _fitting(text, 0.55 * (ems - 1))
    end = _fitting(text[::-1], ems - 1 - width(start))[::-1]
    return f"{start.rstrip()}…{end.lstrip()}"


def told_apart(names: Sequence[str], ems: float) -> list[str]:
    """Shortened. Names that would then look alike show the place where they begin to differ."""
    names = [visible(name) for name in names]
    short = [shortened(name, ems) for name in names]
    alike: dict[str, list[str]] = {}
    for name, cut in zip(names, short, strict=True):
        alike.setdefault(cut, []).append(name)
    for place, name in enumerate(names):
        if len(set(others := alike[short[place]])) > 1:
            start = _fitting(name, 0.3 * ems)
            # From the word before the one that differs, as in "berth 12", unless that is too far back.
            columns = zip(*others, strict=False)
            shared = name[: len(list(takewhile(lambda letters: len(set(letters)) == 1, columns)))]
            lead = " ".join(shared.split(" ")[-2:])
            lead = lead if width(lead) <= 0.3 * ems else shared[-2:]
            rest = lead + name[len(shared) :]
            kept = _fitting(rest, 0.7 * ems - 2)
            short[place] = f"{start.rstrip()}…{kept.rstrip()}{'…' * (kept != rest)}"
    return short


def wrapped(text: str, ems: float, most: int) -> list[str]:
    """In lines that break at spaces where they can. The last is shortened if there would be too many."""
    text, lines = visible(text), list[str]()
    while width(text) > ems and len(lines) < most - 1:
        line = _fitting(text, ems)
        line = line.rpartition(" ")[0] or line
        lines.append(line)
        text = text[len(line) :].lstrip()
    return [*lines, shortened(text, ems)]


def _fitting(text: str, ems: float) -> str:
    for place, character in enumerate(text):
        ems -= _width(character)
        if ems < 0:
            return text[:place]
    return text


def _width(character: str) -> float:
    if character in _BROAD or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.34 if character in _NARROW else 0.72 if character.isupper() else 0.6
