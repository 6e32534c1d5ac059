import os
import sys

import pytest

from sojourn import InputError, limits
from sojourn.store.inbox import Inbox
from sojourn.store.layout import Store


@pytest.fixture
def store(tmp_path):
    (tmp_path / "logs").mkdir()
    return Store(tmp_path)


def receive(store, quiet=0, **files):
    for name, text in files.items():
        (store.logs / name).write_text(text)
    inbox = Inbox(store)
    inbox.receive(quiet, wait=False)
    return inbox


def contents(inbox):
    return [(entry.file, inbox.path_of(entry).read_text()) for entry in inbox.active]


def test_the_same_file_under_any_name_changes_nothing(store):
    before = receive(store, a="1").contents
    inbox = receive(store, a="1", copy="1")
    assert inbox.contents == before
    assert [notice.file for notice in inbox.notices] == ["copy"]


def test_changes_and_changes_back_are_deliveries(store):
    for text in ("1", "22", "1"):
        inbox = receive(store, a=text)
    assert contents(inbox) == [("a", "1"), ("a", "22"), ("a", "1")]


def test_removing_a_file_removes_nothing(store):
    receive(store, a="1").record_fates(held=())
    (store.logs / "a").unlink()
    assert contents(receive(store)) == [("a", "1")]


def test_removing_a_held_file_settles_it_but_its_copy_stays(store):
    inbox = receive(store, good="1", bad="2")
    bad = next(entry for entry in inbox.entries if entry.file == "bad")
    inbox.record_fates(held={bad})
    (store.logs / "bad").unlink()
    assert contents(receive(store)) == [("good", "1")]
    assert (store.originals / bad.sha256).read_text() == "2"


def test_files_held_by_a_broken_mapping_outlive_their_removal(store):
    receive(store, old="1").record_fates(held=())
    inbox = receive(store, new="2")
    inbox.record_fates(held=set(inbox.entries))
    (store.logs / "new").unlink()
    assert contents(receive(store)) == [("old", "1"), ("new", "2")]


def test_a_retracted_file_stays_out_until_it_changes_or_is_taken_back(store):
    receive(store, a="1").retract("a")
    assert contents(receive(store, again="1")) == []
    inbox = receive(store, a="22")
    assert contents(inbox) == [("a", "22")]
    inbox.retract("a", undo=True)
    assert contents(inbox) == [("a", "1"), ("a", "22")]
    with pytest.raises(InputError, match="no file of this name"):
        inbox.retract("b")


def test_hidden_lock_and_partial_files_are_passed_over(store):
    names = [
        ".a.csv",
        "~$a.xlsx",
        ".~lock.a.ods#",
        "a.csv~",
        "#a.csv#",
        "a.csv.part",
        "Thumbs.db",
        "README.md",
    ]
    (store.logs / "2026").mkdir()
    inbox = receive(store, **{name: name for name in (*names, "day10", "day2", "2026/x")})
    assert [entry.file for entry in inbox.entries] == ["2026/x", "day2", "day10"]


def test_a_file_waits_out_the_quiet_time(store):
    inbox = receive(store, quiet=3600, a="1")
    assert (inbox.entries, [notice.code for notice in inbox.notices]) == ([], ["being_written"])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who has a file open")
def test_a_file_that_is_open_for_writing_waits_however_quiet(store):
    with (store.logs / "a").open("w") as file:
        print("half", file=file, flush=True)
        assert receive(store).entries == []
        print("whole", file=file)
    assert contents(receive(store)) == [("a", "half\nwhole\n")]


def test_a_file_past_the_limit_is_refused_uncopied(store):
    with (store.logs / "huge").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert [finding.code for finding in receive(store).refused] == ["file_too_large"]
    assert not store.originals.exists()


def test_linked_folders_and_files_are_read(store, tmp_path):
    (tmp_path / "share/2026").mkdir(parents=True)
    (tmp_path / "share/2026/a.csv").write_text("1")
    (tmp_path / "b.csv").write_text("2")
    (store.logs / "plant").symlink_to(tmp_path / "share")
    (store.logs / "b.csv").symlink_to(tmp_path / "b.csv")
    inbox = receive(store)
    assert contents(inbox) == [("b.csv", "2"), ("plant/2026/a.csv", "1")]
    assert inbox.notices == []


def test_what_cannot_be_followed_or_read_is_named(store, tmp_path):
    (store.logs / "unmounted").symlink_to(tmp_path / "gone")
    (store.logs / "study").symlink_to(tmp_path)
    (store.logs / "itself").symlink_to("itself")
    os.mkfifo(store.logs / "pipe")
    inbox = receive(store, a="1")
    assert contents(inbox) == [("a", "1")]
    assert [(each.severity, each.file) for each in inbox.notices] == [
        ("warning", name) for name in ("itself", "pipe", "study", "unmounted")
    ]
