"""From a file, text or mapping to a valid `Study`."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from sojourn import limits
from sojourn.findings import InputError, refuse
from sojourn.study import STUDY_FILE, UNANSWERED
from sojourn.study.document import Document, decode
from sojourn.study.messages import explain
from sojourn.study.schema import Study
from sojourn.study.settings import TimeUnits
from sojourn.study.what_if.reading import read_entry


def load_study(source: str | PathLike[str] | Mapping[str, Any]) -> Study:
    """Load a study from its folder, its file, or a mapping with the same keys. Raises `InputError`."""
    if isinstance(source, Mapping):
        return _validate(source, Document("study"))
    path = Path(source)
    return parse_study(read_study_file(path / STUDY_FILE if path.is_dir() else path))


def parse_study(data: bytes) -> Study:
    document = Document(STUDY_FILE)
    text = decode(data, STUDY_FILE)
    content = document.parse(text) or {}
    if UNANSWERED.splitlines()[0] in text and isinstance(content, Mapping) and not content.get("log"):
        message = (
            "it is not settled how the log is read. Uncomment one of the choices in this file, or pick one "
            "with `sojourn init STUDY --pick NUMBER`."
        )
        raise refuse("invalid_study", message, STUDY_FILE)
    return _validate(content, document)


def read_study_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.STUDY_BYTES + 1)
    except OSError as error:
        message = f"cannot be read ({error.strerror}). Check the path, or start a study with `sojourn init`."
        raise refuse("no_study", message, str(path)) from None


def _lifetime_unit(content: Any) -> str:
    """The unit into which times and rates are turned as they are read."""
    try:
        return TimeUnits.model_validate(content["time_units"]).lifetime
    except (ValidationError, KeyError, TypeError):
        return "year"  # any will do, since the study is about to be refused for this fault


def _validate(content: Any, document: Document) -> Study:
    if isinstance(content, Mapping):
        # A section whose lines are all commented out is as good as absent.
        content = {
            key: value for key, value in content.items() if value is not None or key not in Study.model_fields
        }
    study = _study(content, document)
    entries = {
        name: read_entry(name, written, study, content, document, _study)
        for name, written in study.what_if.items()
    }
    return study.model_copy(update={"what_if": entries})


def _study(content: Any, document: Document) -> Study:
    """Its `what_if` entries are still as they are written."""
    try:
        return Study.model_validate(content, context={"lifetime_unit": _lifetime_unit(content)})
    except ValidationError as error:
        raise InputError(*explain(error, document)) from None
