"""Finds studies, and the files that ship with Sojourn."""

from pathlib import Path

from sojourn.findings import refuse
from sojourn.study import STUDY_FILE

_PACKAGE = Path(__file__).parent


def studies_in(folder: Path) -> list[Path]:
    """The folder if it is a study, else the studies directly inside it."""
    if (folder / STUDY_FILE).exists():
        return [folder]
    return sorted(path.parent for path in folder.glob(f"[!.]*/{STUDY_FILE}"))


def require_studies(paths: list[Path]) -> list[Path]:
    found: dict[Path, Path] = {}
    for path in map(study_folder, paths):
        studies = studies_in(path)
        if not studies:
            problem = f"holds no {STUDY_FILE}, nor folders that do" if path.is_dir() else "is not a folder"
            raise refuse(
                "no_study", f"this {problem}. Check the path, or start with `sojourn init`.", str(path)
            )
        found |= {study.resolve(): study for study in studies}
    return list(found.values())


def study_folder(path: Path) -> Path:
    return path.parent if path.name == STUDY_FILE else path


def shipped(name: str) -> Path:
    """A file or folder from the project's top level, which a wheel carries inside this package."""
    packed = _PACKAGE / "shipped"
    return (packed if packed.exists() else _PACKAGE.parents[1]) / name
