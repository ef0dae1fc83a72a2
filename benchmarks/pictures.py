"""Makes the pictures of the README and the docs."""

import argparse
import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

import duewise
from benchmarks.common import ROOT, scratch
from duewise.writing.report.network import seeds_picture
from tests.app.server import Server


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder of reference data, for the network")
    data = parser.parse_args().data
    with Server(scratch() / "data") as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_viewport_size({"width": 1200, "height": 900})
        page.goto(server.address)
        for name in ("A joinery", "Machine down"):
            page.get_by_role("button", name=name).click()
        page.get_by_label("Which").select_option("Spray booth")
        page.get_by_label("First day").fill("2027-01-12")
        page.get_by_role("button", name="Plan again").click()
        page.locator(".difference").wait_for()
        page.mouse.move(0, 0)
        page.wait_for_timeout(300)
        page.screenshot(path=ROOT / "docs/app.png")
    if data:
        graph = duewise.diffusion.read_graph(data / "networks/Geant2012.graphml")
        thresholds = {vertex: 2 + 7 * int(vertex) % 39 for vertex in graph}
        found = duewise.diffusion.find_seeds(graph, thresholds)
        (ROOT / "docs/seeds.png").write_bytes(seeds_picture(graph, found, ".png"))


if __name__ == "__main__":
    main()
