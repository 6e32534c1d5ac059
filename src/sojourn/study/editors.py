"""The study file's JSON Schema, for editors' completion."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from sojourn.study.schema import Study
from sojourn.study.section import as_list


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
    return json.dumps({"$schema": _AsWritten.schema_dialect, **schema}, indent=1) + "\n"
