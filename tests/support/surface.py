"""Every name that outside programs may rely on. Run this file to record them for a release."""

import inspect
import json
from pathlib import Path

import typer

import sojourn
from places import ROOT
from sojourn.study.editors import schema_text
from sojourn.tables.catalog import catalog
from sojourn_pipelines import definitions
from sojourn_pipelines.cli import app
from sojourn_pipelines.definitions import build_defs

RECORD = ROOT / "tests/compatibility/surface.json"


def surface():
    schema, defs = json.loads(schema_text()), build_defs(Path())
    repeated = "Changed"  # the sections as a what-if entry writes them
    sections = {"Study": schema} | {k: v for k, v in schema["$defs"].items() if not k.startswith(repeated)}
    functions = [name for name in sojourn.__all__ if inspect.isfunction(getattr(sojourn, name))]
    commands = typer.main.get_command(app).commands
    names = {
        "api": sojourn.__all__
        + [
            f"{name} {key}"
            for name in functions
            for key in inspect.signature(getattr(sojourn, name)).parameters
        ],
        "dagster api": [
            *definitions.__all__,
            *(
                f"{name} {key}"
                for name in definitions.__all__
                for key in inspect.signature(getattr(definitions, name)).parameters
            ),
        ],
        "commands": [
            *commands,
            *(
                f"{name} {flag}"
                for name, command in commands.items()
                for option in command.params
                for flag in option.opts
                if flag.startswith("--")
            ),
        ],
        "study keys": [
            f"{name}.{key}" for name, section in sections.items() for key in section.get("properties", ())
        ],
        "assets": [spec.key.to_user_string() for spec in defs.resolve_all_asset_specs()],
        "checks": [
            f"{key.asset_key.to_user_string()} {key.name}"
            for asset in defs.assets
            for key in getattr(asset, "check_keys", ())
        ],
        "columns": [
            f"{name}.{column.name} {column.kind}"
            for name, table in catalog().items()
            for column in table.columns
        ],
    }
    return {kind: sorted(entries) for kind, entries in names.items()}


if __name__ == "__main__":
    RECORD.write_text(json.dumps(surface(), indent=0) + "\n")
