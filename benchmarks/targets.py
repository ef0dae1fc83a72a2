"""Measures duewise against its targets, and exits with 1 if it misses any."""

import argparse
import sys
from pathlib import Path

from benchmarks import networks, plant_reading, plants, proofs, records, risk, rules, shops, solving, usage

NEED_PLANTS = (*plants.GROUPS, rules.plant_with_rules, risk.with_slack)
NEED_DATA = (
    solving.orlib,
    solving.knapsacks,
    solving.chains,
    solving.assemblies,
    solving.graphs,
    networks.topologies,
    *records.GROUPS,
    *rules.GROUPS,
    *NEED_PLANTS,
)
SELF_CONTAINED = (
    *(solving.no_precedence, solving.paper, solving.million, solving.scaling, solving.long_projects),
    records.backlog,
    plants.bare_factory,
    risk.risk_speed,
    *(shops.small_shops, shops.seconds, shops.demo, shops.factories, shops.factory_peer, shops.board),
    *(proofs.ties, proofs.shop_ties, networks.spiders, networks.cascades),
    *(usage.start_up, usage.reading, plant_reading.plant_reading, usage.checking, usage.questions, usage.app),
)
GROUPS = {group.__name__: group for group in NEED_DATA + SELF_CONTAINED}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"some of: {', '.join(GROUPS)}")
    parser.add_argument("--data", type=Path, help="the folder of reference data")
    parser.add_argument("--share", type=float, default=1, help="of each time limit in records.py")
    parser.add_argument("--names", default="", help="a pattern: only the public instances whose names match")
    parser.add_argument("--seed", type=int, default=0, help="of each search in records.py")
    parser.add_argument("--keep", type=Path, help="a folder for each public instance and its plan")
    parser.add_argument("--plants", type=Path, help="the folder of plants, if it is not `plants` in that of the data")
    parser.add_argument("--release", type=Path, help="the `src` folder of an earlier release, to run on the plants")
    options, missed = parser.parse_args(), 0
    records.OPTIONS.update(share=options.share, names=options.names, keep=options.keep, seed=options.seed)
    plant_folder = options.plants or (options.data and options.data / "plants")
    records.OPTIONS.update(plants=plant_folder and plant_folder.resolve())
    records.OPTIONS.update(release=options.release and options.release.resolve())
    for name in options.groups or GROUPS:
        if GROUPS[name] in NEED_DATA and not options.data:
            print(f"skipped {name}: it needs --data")
            continue
        if GROUPS[name] in NEED_PLANTS and not plant_folder.is_dir():
            print(f"skipped {name}: it needs --plants")
            continue
        for case, figures, met in GROUPS[name](options.data and options.data.resolve()):
            print(f"{'met   ' if met else 'MISSED'} {case}: {figures}", flush=True)
            missed += not met
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
