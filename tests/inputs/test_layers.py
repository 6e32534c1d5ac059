"""What serves every kind of record imports nothing that knows one."""

import re
from pathlib import Path

import pytest

from sojourn import inputs

ONE_KIND = re.compile(r"sojourn\.(inputs\.operation_log|inputs\.onboarding|study\.log|tables\.logs)")


@pytest.mark.parametrize("files", ["*.py", "tabular/**/*.py"])
def test_shared_code_knows_no_log(files):
    paths = list(Path(inputs.__file__).parent.glob(files))
    assert paths
    assert [path.name for path in paths if ONE_KIND.search(path.read_text(encoding="utf-8"))] == []
