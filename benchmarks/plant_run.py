"""One solve of a plant, in a process of its own: FILE LIMIT SEED. It uses only what every release has."""

import json
import sys
import time

import duewise

READING = {"start": "2027-01-11", "hours": "24/7", "timezone": "UTC"}


def main(path, limit, seed):
    instance = duewise.read(path, **READING)
    began = time.perf_counter()
    shown = []

    def watch(step):
        shown.append((time.perf_counter() - began, step.penalty))

    result = duewise.solve(instance, float(limit), seed=int(seed), on_progress=watch)
    figures = {field: getattr(result, field) for field in ("penalty", "lower_bound", "gap", "seconds")}
    figures["first_plan"] = shown[0][0]
    figures["last_shown"] = result.history[-2].penalty
    figures["valid"] = duewise.check(instance, result).valid
    print(json.dumps(figures))


if __name__ == "__main__":
    main(*sys.argv[1:])
