"""A question that a file cannot answer, whatever kind of record it holds."""

from collections.abc import Sequence
from typing import NamedTuple


class Choice(NamedTuple):
    """One answer. The `title` and each of the `details` may hold the user's text."""

    title: str
    details: Sequence[str]  # sample values, what it gives, and what speaks against it
    settings: Sequence[str]  # the lines of the study that make this choice


class Question(NamedTuple):
    text: str
    choices: Sequence[Choice]  # the likeliest first
