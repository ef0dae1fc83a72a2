"""Small plants for tests: a file for each table. In their text, " / " ends a row."""

import io

import pytest

from duewise import InputError, QuestionError, read
from tests.reading.tables import MONDAY

ORDERS = "Order,Item,Quantity,Due / W1,Cover,40,2027-01-12 / W2,Base,20,2027-01-13"
ROUTINGS = "Item,Step,Machine,Run time (min/pc) / Cover,10,Drill,6 / Cover,20,Paint,3 / Base,10,Drill,9"


def files(tables):
    opened = []
    for title, text in tables.items():
        opened.append(io.StringIO(text.replace(" / ", "\n")))
        opened[-1].name = f"{title}.csv"
    return opened


def plant(tables, **options):
    return read(files(tables), **(MONDAY | options))


def question(tables, **options):
    with pytest.raises(QuestionError) as asked:
        plant(tables, **options)
    return asked.value.questions[0]


def error(tables, **options):
    with pytest.raises(InputError) as raised:
        plant(tables, **options)
    return str(raised.value)


def hours(instance):
    """Return each job's hours by crew."""

    def crew(resource):
        return resource if resource is None or isinstance(resource, str) else " + ".join(resource)

    return {job.id: {crew(way.resource): way.duration for way in job.options or [job]} for job in instance}


def links(instance):
    return {job.id: set(job.after) for job in instance if job.after}
