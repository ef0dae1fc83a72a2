"""Solves seeded small shops, judges each result against an exact search, and exits with 1 if any is wrong."""

import argparse
import json
import multiprocessing
import os
import sys
import time
from collections import Counter

import duewise
from duewise.shop_families import generate_shop
from tests.soak.features import case
from tests.soak.judging import FaultError, judge

FAULT = "FAULT"


def outcome(seed):
    """Return a seed's verdict, or FAULT; and the fault in words."""
    features, shop = case(seed)
    try:
        return judge(shop), ""
    except Exception as error:
        what = error if isinstance(error, FaultError) else f"a crash: {error!r}"
        return FAULT, f"seed {seed} ({', '.join(features)}): {what}"


def load_kernels():
    """Solve a shop that needs compiled code. Small ones then use it too, which halves their time."""
    duewise.solve(duewise.read(generate_shop("backlog", 1_000)), 1, threads=1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20_000, help="how many seeds")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int, default=os.cpu_count(), help="how many processes")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one seed's shop, and judge it alone")
    options = parser.parse_args()
    if options.show is not None:
        _, shop = case(options.show)
        print(json.dumps(shop))
        print(judge(shop))
        return
    load_kernels()
    began = time.perf_counter()
    tally = Counter()
    seeds = range(options.first, options.first + options.count)
    with multiprocessing.get_context("spawn").Pool(options.workers, load_kernels) as pool:
        for verdict, fault in pool.imap_unordered(outcome, seeds, chunksize=20):
            tally[verdict] += 1
            if fault:
                print(fault, flush=True)
            if tally.total() % 2_000 == 0:
                print(f"{tally.total():,} shops, {time.perf_counter() - began:.0f} s", flush=True)
    for verdict, count in tally.most_common():
        print(f"{count:7,} {verdict}")
    print(f"{tally[FAULT]:,} faults in {tally.total():,} shops, in {time.perf_counter() - began:.0f} s")
    sys.exit(1 if tally[FAULT] else 0)


if __name__ == "__main__":
    main()
