"""A study's input folders, one for each kind of record."""

LOGS = "logs"
FAILURES = "failures"
INPUT_FOLDERS = (LOGS, FAILURES)


def shown_name(folder: str | None, file: str) -> str:
    """A file's name for a reader. It has its folder in front, unless it is a log and cannot be mistaken."""
    is_plain = folder is None or (folder == LOGS and file.partition("/")[0] not in INPUT_FOLDERS)
    return file if is_plain else f"{folder}/{file}"
