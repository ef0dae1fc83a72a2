"""Installs the wheel, and the git URL, outside the checkout and plans with each. Run by `make package`."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.app.server import Server

ROOT = Path(__file__).resolve().parents[1]


def run(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def serve_and_plan(duewise, folder, outside):
    with Server(folder / "data", program=[duewise], **outside) as server:
        assert "duewise/writing/report/scripts/board/board.js" in server.http.get("/").text
        project = server.http.post("/api/examples/factory.xlsx").json()
        assert project["inspection"]["jobs"] == 19
        plan = server.plan(ROOT / "examples/workshop.csv", start="2027-01-11")
        assert server.wait(plan)["result"]["status"] == "optimal"
        assert server.http.get(f"/api/plans/{plan}/plan.xlsx").content.startswith(b"PK")


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT)
        run(sys.executable, "-m", "venv", folder / "env")
        pip, duewise = folder / "env/bin/pip", folder / "env/bin/duewise"
        outside = {"cwd": folder, "env": {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}}
        for source in (next(folder.glob("*.whl")), f"git+{ROOT.as_uri()}"):
            run(pip, "install", "--quiet", "--constraint", ROOT / "constraints.txt", source, **outside)
            jobs = ROOT / "examples/workshop.csv"
            plan = json.loads(run(duewise, "solve", jobs, "--start", "2027-01-11", "--json", "-o", "r.html", **outside))
            assert plan["status"] == "optimal"
            assert list(folder.glob("env/lib/*/site-packages/duewise/py.typed"))
            serve_and_plan(duewise, folder, outside)
            run(pip, "uninstall", "--quiet", "--yes", "duewise")
            print(f"installed and solved: {source}")


if __name__ == "__main__":
    main()
