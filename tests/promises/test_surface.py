"""Programs written against a release keep working."""

import json
from pathlib import Path

import pytest

from tests.promises.surface import PARTS

RELEASES = ["167516f", "c90fa41"]
SURFACES = Path(__file__).with_name("surfaces")


def breaks(old, new):
    """What a program that relied on the `old` entry would miss in the `new`."""
    if new is None:
        return ["it is gone"]
    found = []
    in_order = old.get("in order", [])
    if new.get("in order", [])[: len(in_order)] != in_order:
        found.append(f"it no longer begins with {in_order}")
    lost = set(old.get("named", ())) - {*new.get("named", ()), *new.get("in order", ())}
    lost |= set(old.get("members", ())) - set(new.get("members", ()))
    found += [f"{name} is gone" for name in sorted(lost)]
    if "required" in old:
        found += [f"{name} is now required" for name in new["required"] if name not in old["required"]]
    if old.get("unpacks to") != new.get("unpacks to"):
        found.append(f"it no longer unpacks to {old.get('unpacks to')}")
    if "status" in old and old["status"] != new["status"]:
        found.append(f"its status is {new['status']}, not {old['status']}")
    return found


@pytest.mark.parametrize("part", PARTS)
def test_all_that_was_released_is_still_there(part):
    now = PARTS[part]()
    broken = []
    for release in RELEASES:
        entries = json.loads((SURFACES / f"{release}.json").read_text()).get(part, {})
        for name, old in entries.items():
            broken += [f"{release}, {name}: {cause}" for cause in breaks(old, now.get(name))]
    assert broken == []
