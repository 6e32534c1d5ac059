import pytest

from plants import events, learn_from, make_study, refresh, work_orders


@pytest.mark.slow
def test_a_case_that_is_not_in_the_records_is_answered_and_nothing_is_written(tmp_path, command):
    folder = make_study(tmp_path / "station", log=events())
    learn_from(folder, orders=work_orders())
    refresh(folder)
    files = {path: path.stat().st_mtime_ns for path in folder.rglob("*")}
    assert "DOWN NOW" not in command("outlook", folder, "--state", "normal", "--down", "line").out
    assert "DOWN NOW" in command("outlook", folder, "--state", "boost", "--down", "line").out
    assert "DOWN NOW" in command("outlook", folder, "--state", "normal", *["--down", "line"] * 2).out
    assert "--down: 'lines' is no block" in command("outlook", folder, "--down", "lines", code=2).err
    assert "Did you mean 'boost'?" in command("outlook", folder, "--state", "bost", code=2).err
    assert {path: path.stat().st_mtime_ns for path in folder.rglob("*")} == files
