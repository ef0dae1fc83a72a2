"""One solve by duewise, in a process of its own: FILE LIMIT METHOD GAP [PLAN]. With PLAN, it speaks as a peer does."""

import json
import sys
from pathlib import Path

import duewise


def main(path, limit, method, gap, plan=None):
    instance = duewise.read(path)
    if plan:  # The peers' clocks leave out loading their libraries, so this one does too.
        jobs = [duewise.Job(str(n), 1 + n % 7, n * 37 % 900, 1 + n % 5, [str(n - 1)] * (n % 3 > 0)) for n in range(300)]
        duewise.solve(duewise.Instance(jobs), 0.5)
    result = duewise.solve(instance, float(limit), method, gap=float(gap))
    if plan:
        Path(plan).write_text(json.dumps(result.order))
        for step in result.history:
            print(json.dumps({"seconds": step.seconds, "penalty": step.penalty, "bound": step.lower_bound}))
    else:
        fields = ("status", "penalty", "lower_bound", "gap", "guarantee", "seconds")
        print(json.dumps({field: getattr(result, field) for field in fields} | {"certified": result.certificate.bound}))


if __name__ == "__main__":
    main(*sys.argv[1:])
