"""Reads YAML as plain text, lists and mappings, and remembers the line of each."""

import json
import unicodedata
from dataclasses import dataclass, field
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from sojourn import limits
from sojourn.findings import InputError, refuse
from sojourn.study.section import Place

_NULLS = ("", "~", "null")


def decode(data: bytes, file: str) -> str:
    if len(data) > limits.STUDY_BYTES:
        raise refuse(
            "study_too_large", f"a study is at most {limits.STUDY_BYTES:,} bytes. Logs go in logs/.", file
        )
    try:
        return data.decode(json.detect_encoding(data))  # YAML tells the Unicode encodings apart as JSON does
    except UnicodeDecodeError as error:
        # Old Windows editors save in a code page. Comments can be in any; a name must not be guessed at.
        lines = data.splitlines()
        for number, line in enumerate(lines, 1):
            if not line.split(b" #")[0].isascii() and not line.lstrip().startswith(b"#"):
                message = "this line is in a Windows code page, which cannot be told apart. Save as UTF-8."
                raise refuse("study_encoding", message, file, number) from error
        return data.decode("ascii", errors="replace")


@dataclass
class Document:
    """No scalar is interpreted here, so `off`, `no` and `01` stay the names that they are."""

    file: str
    lines: dict[Place, int] = field(default_factory=dict)
    size: int = 0

    def parse(self, text: str) -> Any:
        # Text pasted from a web page or typed on a Mac looks like plain text, so it must mean the same.
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
        try:
            root = YAML(typ="safe", pure=True).compose(text)
        except RecursionError:
            raise self._too_deep(None) from None
        except YAMLError as error:
            raise self._not_yaml(error, text) from None
        return None if root is None else self._value(root, ())

    def line_of(self, place: Place) -> int | None:
        """The line of the value, or of the nearest thing around it."""
        around = (place[:end] for end in range(len(place), -1, -1))
        return next((self.lines[outer] for outer in around if outer in self.lines), None)

    def _value(self, node: Node, place: Place) -> Any:
        self.size += 1
        line = self.lines.setdefault(place, node.start_mark.line + 1)
        if self.size > limits.STUDY_VALUES:
            message = (
                f"aliases (*name) expand to over {limits.STUDY_VALUES:,} values. Use fewer, or `copies`."
            )
            raise refuse("study_too_large", message, self.file, line)
        if len(place) > limits.STUDY_DEPTH:
            raise self._too_deep(line)
        if str(node.tag).startswith("!"):  # or `!= 0` would be read as 0
            message = f"YAML drops '{node.tag}', taking it for a tag. Put the whole value in quotes."
            raise refuse("study_syntax", message, self.file, line)
        if isinstance(node, ScalarNode):
            return node.value
        if isinstance(node, MappingNode):
            return self._mapping(node, place)
        return [self._value(item, (*place, index)) for index, item in enumerate(node.value)]

    def _mapping(self, node: MappingNode, place: Place) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for key_node, value in node.value:
            line = key_node.start_mark.line + 1
            if not isinstance(key_node, ScalarNode):
                raise refuse(
                    "study_syntax", "a key is a single name, not a list or mapping.", self.file, line
                )
            key = key_node.value.strip()
            if key in own:
                message = f"'{key}' stands twice, first on line {self.lines[*place, key]}. Keep one."
                raise refuse("study_duplicate", message, self.file, line)
            self.lines[*place, key] = line
            blank = isinstance(value, ScalarNode) and not value.style and value.value in _NULLS
            content = None if blank else self._value(value, (*place, key))
            if key != "<<":
                own[key] = content
                continue
            for merged in content if isinstance(content, list) else [content]:
                if not isinstance(merged, dict):
                    raise refuse("study_syntax", "`<<` takes a mapping, as in `<<: *name`.", self.file, line)
                inherited = merged | inherited
        return inherited | own

    def _too_deep(self, line: int | None) -> InputError:
        message = f"values nest over {limits.STUDY_DEPTH} deep, or an alias holds itself. Name inner blocks."
        return refuse("study_too_large", message, self.file, line)

    def _not_yaml(self, error: YAMLError, text: str) -> InputError:
        if not isinstance(error, MarkedYAMLError) or error.problem_mark is None:
            return refuse(
                "study_syntax", "this is not YAML text. Save it as plain text, in UTF-8.", self.file
            )
        line = error.problem_mark.line + 1
        opened = error.context_mark.line + 1 if error.context_mark else line
        since = f" in what starts on line {opened}" if opened != line else ""
        remedy = (
            "Indent with spaces, not tabs."
            if "\t" in "".join(text.splitlines()[line - 1 : line])
            else "Check the indentation, close each bracket, and quote text that holds a colon or starts "
            "with `>`."
        )
        return refuse("study_syntax", f"not valid YAML: {error.problem}{since}. {remedy}", self.file, line)
