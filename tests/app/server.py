"""A real `duewise app` in a process of its own."""

import json
import subprocess
import sys
import time
from pathlib import Path

import httpx


class Server:
    def __init__(self, folder, *arguments, program=(sys.executable, "-m", "duewise"), **options):
        command = [*program, "app", "--port", "0", "--no-browser", "--data", folder, *arguments]
        self.process = subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True, **options)
        self.address = self.process.stdout.readline().strip()
        self.base, self.token = self.address.split("/?token=")
        self.port = int(self.base.rpartition(":")[2])
        headers = {"Authorization": f"Bearer {self.token}"}
        self.http = httpx.Client(base_url=self.base, headers=headers, timeout=120, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()
        self.process.terminate()
        self.process.communicate(timeout=60)

    def send(self, path, file, method="POST", fields=(), **settings):
        """`file` is a path, or a name and its content, or a list of such."""
        files = [
            ("file", (each.name, each.read_bytes()) if isinstance(each, Path) else each)
            for each in (file if isinstance(file, list) else [file])
        ]
        data = {"settings": json.dumps(settings), **dict(fields)}
        return self.http.request(method, f"/api/{path}", files=files, data=data)

    def plan(self, file, **settings):
        answer = self.send("plans", file, **settings)
        assert answer.status_code == 202, answer.text
        return answer.json()["id"]

    def wait(self, plan, until=lambda now: now["state"] in ("done", "failed")):
        for _ in range(6_000):
            if until(now := self.http.get(f"/api/plans/{plan}").json()):
                return now
            time.sleep(0.03)
        raise TimeoutError(now)
