"""Writes the data dictionary, tables.md, from the tables' declarations."""

from pathlib import Path

from sojourn.tables.catalog import catalog
from sojourn.tables.record import STUDY, VERSION

INTRODUCTION = f"""\
<!-- Made by docs/generate.py. Edit the declarations under src/sojourn/tables instead. -->
# Tables

Each table is `results/latest/<name>.parquet`, and `sojourn show STUDY <name>` prints it. Types are
Parquet's string (text), int64 (integer), double (number), boolean and UTC timestamp. A value that does not
apply is null, and a number may be infinite. The sojourn and lifetime units are the study's `time_units`,
which `headline` repeats.

Every table starts with two more columns:

- `{STUDY.name}`: {STUDY.description}
- `{VERSION.name}`: {VERSION.description}
"""


def dictionary() -> str:
    lines = [INTRODUCTION, " · ".join(f"[{name}](#{name})" for name in catalog())]
    for name, table in catalog().items():
        lines += [
            "",
            f"## {name}",
            "",
            table.description,
            "",
            "| column | type | unit | meaning |",
            "| --- " * 4 + "|",
        ]
        for column in table.columns:
            meaning = column.description.replace("|", r"\|")
            lines.append(f"| `{column.name}` | {column.kind} | {column.unit} | {meaning} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("tables.md").write_text(dictionary(), encoding="utf-8")
