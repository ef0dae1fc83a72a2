"""Small tables for tests. In their text, " / " ends a row."""

import io

import pytest

from duewise import QuestionError, read

MONDAY = {"start": "2027-01-11", "timezone": "UTC"}


def text_file(text):
    return io.StringIO(text.replace(" / ", "\n"))


def dated(text, **options):
    return read(text_file(text), **(MONDAY | options))


def fields(instance, *names):
    return [tuple(getattr(job, name) for name in names) for job in instance]


def questions(text, **options):
    with pytest.raises(QuestionError) as asked:
        dated(text, **options)
    return asked.value.questions


def minds(instance):
    return " ".join(instance.caveats)
