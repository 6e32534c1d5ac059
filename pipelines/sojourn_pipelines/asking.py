"""Puts a question to the user."""

import sys
from collections.abc import Sequence
from typing import TypeVar

from sojourn.findings import refuse
from sojourn.inputs.onboarding.questions import Question
from sojourn_pipelines.terminal import say

Option = TypeVar("Option")


class Answers:
    """Settles questions in turn: by the numbers given with `--pick`, and then on the terminal."""

    def __init__(self, picks: Sequence[int]) -> None:
        self.waiting = list(picks)
        self.given: list[int] = []

    def choose(self, options: Sequence[Option], question: Question | None) -> Option | None:
        """None if the question stays open. Without a question there is one option."""
        if question is None:
            return options[0]
        pick = self.waiting.pop(0) if self.waiting else None
        if pick is None:
            show(question)
            if not on_terminal() or (pick := ask(question)) is None:
                return None
        if pick > len(options):
            raise refuse("usage", f"--pick {pick} names no choice. There are {len(options)}.")
        self.given.append(pick)
        return options[pick - 1]

    def require_used(self) -> None:
        """Where nothing is asked, the first choice is the only one."""
        for pick in self.waiting:
            if pick > 1:
                raise refuse("usage", f"--pick {pick} names no choice. No question is left for it.")


def one_line(text: str) -> str:
    """A line break in a cell must not pass for a line of ours."""
    return text.replace("\n", "\\n")


def on_terminal() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout))


def show(question: Question) -> None:
    say(one_line(question.text))
    for number, choice in enumerate(question.choices, 1):
        say(f"\n{number}. {one_line(choice.title)}")
        for detail in choice.details:
            say(f"     {one_line(detail)}")
    say()


def ask(question: Question) -> int | None:
    """The number of the choice, from 1, or None if the user takes none. There is no default."""
    numbers = [str(number) for number in range(1, len(question.choices) + 1)]
    while True:
        try:
            answer = input(f"Which is right? Type {', '.join(numbers)}, or n for none: ").strip()
        except EOFError:
            say()
            return None
        if answer in numbers:
            return int(answer)
        if answer.casefold() in ("n", "no", "none", "q"):
            return None
