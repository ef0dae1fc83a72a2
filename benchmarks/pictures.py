"""Makes the pictures of the README and the docs."""

import argparse
import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

import duewise
from benchmarks.common import ROOT, scratch
from duewise.writing.report.network import seeds_picture


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder of reference data, for the network")
    data, report = parser.parse_args().data, scratch() / "report.html"
    duewise.write(
        duewise.solve(duewise.read(ROOT / "examples/factory.xlsx", start="2027-01-11")), report, "factory.xlsx"
    )
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_viewport_size({"width": 1100, "height": 960})
        page.goto(report.as_uri())
        page.screenshot(path=ROOT / "docs/report.png")
    if data:
        graph = duewise.diffusion.read_graph(data / "networks/Geant2012.graphml")
        thresholds = {vertex: 2 + 7 * int(vertex) % 39 for vertex in graph}
        found = duewise.diffusion.find_seeds(graph, thresholds)
        (ROOT / "docs/seeds.png").write_bytes(seeds_picture(graph, found, ".png"))


if __name__ == "__main__":
    main()
