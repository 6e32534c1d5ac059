"""Names in Dagster: one dynamic partition for each study, and the assets' keys."""

import re

import dagster as dg


def study_partitions(key_prefix: str | None = None) -> dg.DynamicPartitionsDefinition:
    """A partition for each study. Each key prefix has its own."""
    return dg.DynamicPartitionsDefinition(name=partitions_name(key_prefix))


def partitions_name(key_prefix: str | None) -> str:
    return f"{key_prefix}_studies" if key_prefix else "studies"


def partition_key(study_name: str) -> str:
    """The study's name, with what Dagster forbids in a key percent-encoded."""
    return re.sub(r"[\x00-\x1f%|]|\.(?=\.)", lambda found: f"%{ord(found[0]):02X}", study_name)


def asset_key(name: str, key_prefix: str | None) -> dg.AssetKey:
    return dg.AssetKey([key_prefix, name] if key_prefix else name)
