"""The study file's JSON Schema, for editors' completion."""

import json
import re
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from sojourn.study.schema import Study
from sojourn.study.section import as_list
from sojourn.study.what_if.entry import KEYS

_PARTLY = "Changed"


class _AsWritten(GenerateJsonSchema):
    """Describes what people may write, which is looser than what the study holds afterwards."""

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        inner = super().function_before_schema(schema)
        if schema["function"]["function"] is as_list and "items" in inner:
            return {"anyOf": [inner, inner["items"]]}
        return inner

    def str_schema(self, schema: Any) -> dict[str, Any]:
        return {"type": ["string", "number", "boolean"]}  # an editor sees `2` and `true` where we see names

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schema_text() -> str:
    schema = Study.model_json_schema(schema_generator=_AsWritten)
    schema["$defs"]["StateSpec"]["type"] = ["object", "null"]
    entry = {"type": "object", "properties": {key: schema["properties"][key] for key in KEYS}}
    schema["properties"]["what_if"]["additionalProperties"] = _partly(entry | {"additionalProperties": False})
    changed = {_PARTLY + name: _partly(section) for name, section in schema["$defs"].items()}
    while wanted := set(re.findall(rf"{_PARTLY}\w+", json.dumps(schema))) & changed.keys():
        schema["$defs"] |= {name: changed.pop(name) for name in sorted(wanted)}
    return json.dumps({"$schema": _AsWritten.schema_dialect, **schema}, indent=1) + "\n"


def _partly(schema: dict[str, Any]) -> dict[str, Any]:
    """As a `what_if` entry may write it: any key may be left out, or be null."""

    def or_null(inner: dict[str, Any]) -> dict[str, Any]:
        return {"anyOf": [_partly(inner), {"type": "null"}]}

    loose = {key: value for key, value in schema.items() if key not in ("required", "default")}
    if "$ref" in schema:
        loose["$ref"] = schema["$ref"].replace("$defs/", f"$defs/{_PARTLY}")
    if "properties" in schema:
        loose["properties"] = {key: or_null(inner) for key, inner in schema["properties"].items()}
    if isinstance(schema.get("additionalProperties"), dict):
        loose["additionalProperties"] = or_null(schema["additionalProperties"])
    for key in schema.keys() & {"anyOf", "oneOf"}:
        loose["anyOf"] = [_partly(inner) for inner in loose.pop(key)]
    return loose
