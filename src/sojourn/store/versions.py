"""A study's versions. Each is a manifest that pins one Delta version of every table; writing it commits."""

from dataclasses import asdict, dataclass

from sojourn.findings import refuse
from sojourn.store.disk import write_json
from sojourn.store.layout import FORMAT, Store, read_record


@dataclass(frozen=True)
class Pin:
    """A table's Delta version, and the fingerprint of what its rows were made from."""

    delta_version: int
    fingerprint: str


@dataclass(frozen=True)
class Version:
    """A table without a pin has no rows."""

    number: int
    created_at: str
    study: str
    study_sha256: str
    code_version: str
    seed: int
    fingerprint: str
    tables: dict[str, Pin]
    changes: str = "first version"
    format: int = FORMAT

    @property
    def identity(self) -> str:
        """After a backup is restored, numbers are used again, so a number alone does not name a version."""
        return f"{self.number} {self.created_at} {self.fingerprint}"

    def save(self, store: Store) -> None:
        store.report_of(self.number).unlink(missing_ok=True)  # of a version that a restore discarded
        write_json(store.versions / f"{self.number:06}.json", asdict(self))


def version_numbers(store: Store) -> list[int]:
    store.require_readable()
    return sorted(int(path.stem) for path in store.versions.glob("[0-9]*.json") if path.stem.isdecimal())


def newest_version(store: Store) -> Version | None:
    return load_version(store) if version_numbers(store) else None


def load_version(store: Store, number: int | None = None) -> Version:
    """That version, or the newest."""
    numbers = version_numbers(store)
    if not numbers:
        remedy = "Run `sojourn run` on it first." if store.study_file.exists() else "It holds no study.yaml."
        raise refuse("no_results", f"there are no results here. {remedy}", str(store.folder))
    if number is not None and number not in numbers:
        message = f"there is no version {number}. Choose from {numbers[0]} to {numbers[-1]}."
        raise refuse("unknown_version", message, str(store.folder))
    record = read_record(store.versions / f"{number or numbers[-1]:06}.json")
    record["tables"] = {name: Pin(**pin) for name, pin in record["tables"].items()}
    return Version(**record)
