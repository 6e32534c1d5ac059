"""The input folders and the studies' sources, as the external assets that lie upstream of all others."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import dagster as dg

from sojourn.findings import InputError
from sojourn.input_folders import INPUT_FOLDERS
from sojourn.store.inbox import Inbox
from sojourn.study.loading import load_study
from sojourn_assets.names import asset_key

GROUP = "1_ingestion"
# Files and rows come and go unseen, so a changing version would mark every other study as out of date.
_VERSION = {"dagster/data_version": "live"}


def origins(studies: Iterable[Path], prefix: str | None) -> dict[str, list[dg.AssetSpec]]:
    """By input folder. The sources of one name in several studies are one asset."""
    users: dict[str, list[str]] = {}
    feeds: dict[str, set[str]] = {folder: set() for folder in INPUT_FOLDERS}
    for path in studies:
        with suppress(InputError):  # which that study's own run reports
            for name, source in load_study(path).sources.items():
                users.setdefault(_source_name(name), []).append(f"{path.name}: {name}")
                feeds[source.into].add(_source_name(name))

    def spec(name: str, description: str, **metadata: str) -> dg.AssetSpec:
        return dg.AssetSpec(
            asset_key(name, prefix), description=description, group_name=GROUP, metadata=metadata
        )

    pulled = "A table, query or S3 prefix under `sources`. What is new in it is pulled as deliveries."
    sources = {key: spec(key, pulled, studies="\n".join(names)) for key, names in users.items()}
    return {
        folder: [spec(f"{folder}_folder", f"The files that are put in each study's {folder}/.")]
        + [sources[key] for key in sorted(keys)]
        for folder, keys in feeds.items()
    }


def origin_events(inbox: Inbox, prefix: str | None) -> Iterator[dg.AssetMaterialization]:
    """The deliveries that the folder and each source gave a study. Without these they show as missing."""
    counts = Counter[str | None]({None: 0})
    counts.update(entry.source for entry in inbox.entries)
    for source, count in counts.items():
        key = asset_key(_source_name(source) if source else f"{inbox.folder}_folder", prefix)
        yield dg.AssetMaterialization(
            key, metadata={"study": inbox.store.name, "deliveries": count}, tags=_VERSION
        )


def _source_name(source: str) -> str:
    return "source_" + re.sub(r"\W", "_", source, flags=re.ASCII)
