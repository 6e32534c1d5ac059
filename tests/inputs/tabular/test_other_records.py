"""The table reader serves records that are no log: here, made-up inspections of valves."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from sojourn.findings import refuse
from sojourn.inputs.summary import summarize
from sojourn.inputs.tabular.reader import Reader
from sojourn.inputs.tabular.reading import RecordKind, read_files
from sojourn.inputs.tabular.selection import Landmarks
from sojourn.inputs.tabular.timing import read_timing
from sojourn.inputs.tabular.validation import check_rows, explain_missing, present
from sojourn.inputs.tabular.vocabulary import Vocabulary, role_finder
from sojourn.study.tabular import TableOptions

role_of = role_finder({"valve": ["tag"], "time": ["inspected"], "duration": ["took"]})

SHEET = """\
Valve inspections, north yard
Tag;Inspected;Took (min);Crew
V-1;14.02.2024 08:00;90;day
# the next one was hard to reach
V-2;15.02.2024 09:30;7,5;day
V-3;15.02.2024 22:00;30;night
Total;;127,5;day
"""


class Inspections(TableOptions):
    section = "inspections"


def assign_roles(table, reader):
    roles = {hint.role: (index,) for index, header in enumerate(table.header) if (hint := role_of(header))}
    if len(roles) < 3:
        raise refuse("missing_column", "this is no list of inspections.")
    return {"valve": roles["valve"], "start": roles["time"], "duration": roles["duration"]}


def parse(file, selection, reader):
    (valves,) = selection.cells["valve"]
    return valves.to_pylist(), read_timing(selection, np.zeros(len(valves), int), reader)


def find_faults(tables, reader):
    columns = [{role: timing.values[role] for role in timing.cells} for _, timing in tables]
    return check_rows(columns, "inspection_rows", lambda roles: map(present, roles))


def explain(table, fault, position, reader):
    text = table[1].cells[fault.role][position].as_py()
    return explain_missing(fault.role, text, fault.role == "duration", reader.options.section)


def make_records(tables, skipped, reader):
    ((valves, timing),) = tables
    return pd.DataFrame({"valve": valves, **timing.values}).drop(index=skipped[0])


KIND = RecordKind(
    assign_roles,
    lambda roles: Landmarks(roles["valve"][0], roles["start"][0], [roles["start"]]),
    parse,
    find_faults,
    explain,
    make_records,
    "Those valves count as not inspected.",
)


@pytest.fixture
def read(tmp_path):
    def read(*contents, **keys):
        options = Inspections(**keys)
        vocabulary = Vocabulary(role_of, ["time", "duration"], list(options.where), "valves")
        files = [(f"{number}.csv", tmp_path / str(number)) for number in range(len(contents))]
        for (_, path), content in zip(files, contents, strict=True):
            content.save(path) if isinstance(content, openpyxl.Workbook) else path.write_text(content)
        return read_files(files, KIND, Reader(options, "hour", vocabulary))

    return read


def test_records_are_found_among_titles_comments_and_totals(read):
    (delivery,) = read(SHEET, timezone="+01:00")
    assert delivery.records["valve"].tolist() == ["V-1", "V-2", "V-3"]
    assert delivery.records["duration"].tolist() == [1.5, 0.125, 0.5]
    assert delivery.records["end"][0] == pd.Timestamp("2024-02-14 08:30")
    assert {finding.code for finding in delivery.findings} == {"title_rows", "other_rows", "unit_from_header"}


def test_where_keeps_some_rows(read):
    (delivery,) = read(SHEET, where={"crew": "Night"})
    assert delivery.records["valve"].tolist() == ["V-3"]


def test_the_sheet_with_the_records_is_chosen(read):
    book = openpyxl.Workbook()
    book.active.append(["Yard", "Foreman"])
    sheet = book.create_sheet("Valves")
    sheet.append(["Tag", "Inspected", "Took"])
    sheet.append(["V-9", "2024-03-01 10:00", 2])
    assert read(book)[0].records["valve"].tolist() == ["V-9"]


def test_an_invalid_row_holds_back_its_file_alone(read):
    good, bad = read(SHEET, SHEET.replace("15.02.2024 09:30", "35.02.2024 09:30"))
    assert len(good.records) == 3
    assert bad.records is None
    fault, held = bad.findings
    assert (fault.code, fault.file, fault.row, fault.column) == ("unreadable_value", "1.csv", 5, "Inspected")
    assert held.data == {"invalid": 1, "total": 3}


def test_skipped_rows_are_added_up_over_files(read):
    deliveries = read(*[SHEET.replace(";90;", ";long;")] * 2, skip_bad_rows=0.5)
    assert deliveries[0].records["valve"].tolist() == ["V-2", "V-3"]
    summary = summarize(finding for delivery in deliveries for finding in delivery.findings)
    (skipped,) = (finding for finding in summary if finding.code == "rows_skipped")
    assert skipped.data["count"] == 2
    assert skipped.message.startswith("2 invalid row(s)")
    assert "not inspected" in skipped.message


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Tag,Inspected,Took\nV-1,01/02/2024,1\n", "ambiguous_date"),
        ("Tag,Inspected,Took\nV-1,08:00,1\n", "no_date"),
        ('Tag,Inspected,Took\nV-1,2024-02-01,"1,234"\n', "ambiguous_number"),
    ],
)
def test_remedies_name_the_records_own_section(read, text, code):
    (finding,) = read(text)[0].findings
    assert finding.code == code
    assert "`inspections" in finding.message
    assert "`log" not in finding.message
