"""What a table leaves open. Reading goes on with each question's likeliest answer, so that one run finds them all."""

import os
import shlex
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from duewise.model.errors import InputError


@dataclass(frozen=True)
class Question:
    """Something that is missing or ambiguous.

    Attributes:
        answer: Its likeliest answer, as keywords of `read`.
        others: Other answers that would do.
        column: The header that it is about, if any.
    """

    text: str
    answer: Mapping[str, Any]
    others: Sequence[Mapping[str, Any]] = ()
    column: str = ""

    def to_dict(self) -> dict[str, Any]:
        """Return the question as `duewise inspect --json` prints it."""
        return {**vars(self), "others": list(self.others), "flags": as_flags(self.answer)}

    def __str__(self) -> str:
        others = f"; or {' or '.join(shlex.join(as_flags(other)) for other in self.others)}" if self.others else ""
        return f"{self.text} Likeliest: {shlex.join(as_flags(self.answer))}{others}"


class QuestionError(InputError):
    """The table can be read in more than one way. `questions` has each doubt with its likeliest answer."""

    def __init__(self, questions: Sequence[Question], faults: str = "") -> None:
        self.questions, self.faults = list(questions), faults
        super().__init__("\n".join([*map(str, questions), *faults.splitlines()]))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.questions, self.faults)

    @property
    def flags(self) -> list[str]:
        """The flags that give every likeliest answer."""
        return [flag for question in self.questions for flag in as_flags(question.answer)]


def ask(text: str, answer: Mapping[str, Any], *others: Mapping[str, Any], column: str = "") -> QuestionError:
    """Return the error that puts one question."""
    return QuestionError([Question(text, answer, others, column)])


def as_command(arguments: list[str]) -> str:
    """Return a command to paste into this system's shell."""
    return "duewise " + (subprocess.list2cmdline(arguments) if os.name == "nt" else shlex.join(arguments))


def as_flags(options: Mapping[str, Any]) -> list[str]:
    """Return keywords of `read` as the command line has them."""
    flags = []
    for name, value in options.items():
        flag = "--column" if name == "columns" else f"--{name.replace('_', '-')}"
        if isinstance(value, Mapping):
            lists = {key: (own or [""]) if isinstance(own, list) else [own] for key, own in value.items()}
            value = [f"{key}={each}" if key else each for key, own in lists.items() for each in own]
        flags += (
            [flag]
            if value is True
            else [part for each in (value if isinstance(value, list) else [value]) for part in (flag, str(each))]
        )
    return flags
