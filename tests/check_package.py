"""Installs the wheel, and the git URL, outside the checkout and solves a file with each. Run by `make package`."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def run(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **options).stdout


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
            run(pip, "uninstall", "--quiet", "--yes", "duewise")
            print(f"installed and solved: {source}")


if __name__ == "__main__":
    main()
