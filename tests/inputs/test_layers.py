"""Within `inputs`, what serves every kind of record imports nothing that knows one."""

import re
from pathlib import Path

import pytest

from sojourn import inputs

ONE_KIND = r"inputs\.operation_log|inputs\.onboarding|study\.log|tables\.logs"


@pytest.mark.parametrize(
    ("files", "forbidden"),
    [
        ("*.py", rf"{ONE_KIND}|inputs\.tabular"),
        ("tabular/**/*.py", ONE_KIND),
        ("operation_log/**/*.py", r"inputs\.onboarding"),
    ],
)
def test_imports_run_one_way(files, forbidden):
    paths = list(Path(inputs.__file__).parent.glob(files))
    assert paths
    assert [path.name for path in paths if re.search(rf"sojourn\.({forbidden})", path.read_text())] == []
