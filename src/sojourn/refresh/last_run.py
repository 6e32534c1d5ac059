"""Whether a study's last run failed. Each run leaves a mark at its start, so a killed one counts too."""

from contextlib import suppress
from pathlib import Path

from sojourn.store.layout import Store


def begin(store: Store) -> None:
    """The caller holds the study's lock, as for `succeed`."""
    with suppress(OSError), _marks(store).open("ab") as file:
        file.write(b".")


def succeed(store: Store) -> None:
    with suppress(OSError):
        _marks(store).unlink()


def unfinished(store: Store) -> int:
    """How many runs have begun since the last that succeeded. One of them may be under way."""
    try:
        return _marks(store).stat().st_size
    except FileNotFoundError:
        return 0


def _marks(store: Store) -> Path:
    return store.results / ".runs-begun"
