"""Puts a question to the user."""

import sys

from sojourn.inputs.onboarding.questions import Question
from sojourn_pipelines.terminal import say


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
