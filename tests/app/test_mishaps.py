"""Ctrl-C, a second app, a full disk and large settings. The disk is only ever full by a limit on the size of files."""

import json
import os
import signal
import socket
import subprocess
import time

import psutil
import pytest

from tests.app.server import Server

JOBS = "jobs.csv", b"id,duration,due\na,1,3\nb,3,3\n"
needs_file_limit = pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="a process's limits cannot be set")


def searching(now):
    return "penalty" in now


def in_a_terminal(folder):
    return Server(folder, stderr=subprocess.PIPE, start_new_session=True)


def press_ctrl_c(server):
    """A terminal tells the app's workers too."""
    os.killpg(server.process.pid, signal.SIGINT)


def assert_quiet_end(server):
    assert server.process.wait(60) == 0
    assert server.process.stderr.read().splitlines() == ["duewise is running at that address. Ctrl-C ends it."]


def events_of(stream):
    return (json.loads(line.removeprefix("data: ")) for line in stream.iter_lines() if line)


def send_head(server, route, more=""):
    line = socket.create_connection(("127.0.0.1", server.port), timeout=60)
    head = f"{route} HTTP/1.1\r\nHost: 127.0.0.1:{server.port}\r\nAuthorization: Bearer {server.token}\r\n"
    line.sendall(f"{head}{more}\r\n".encode())
    return line


def occupy_every_solver(server, hard):
    """Return a plan that is running and one that waits."""
    plans = [server.plan(hard, time_limit=600) for _ in range(os.cpu_count() // 2 + 2)]
    server.wait(plans[0], searching)
    return plans[0], plans[-1]


@pytest.mark.parametrize("presses", [1, 3])
def test_ctrl_c_keeps_the_plan_and_ends_every_request_quietly(tmp_path, hard, presses):
    with in_a_terminal(tmp_path) as server:
        done = server.plan(JOBS)
        server.wait(done)
        running, waiting = occupy_every_solver(server, hard)
        form = "Content-Type: multipart/form-data; boundary=b\r\nContent-Length: 1000\r\n"
        with (
            send_head(server, "POST /api/plans", form),  # An upload that stalls.
            send_head(server, f"GET /api/plans/{done}/explain?job=a") as question,
            server.http.stream("GET", f"/api/plans/{running}/events") as of_running,
            server.http.stream("GET", f"/api/plans/{waiting}/events") as of_waiting,
        ):
            for _ in range(presses):
                press_ctrl_c(server)
                time.sleep(0.05)
            assert list(events_of(of_running))[-1]["state"] == "done"
            assert "closed before" in list(events_of(of_waiting))[-1]["error"]
            assert question.recv(100).startswith(b"HTTP/1.1 503")
            assert_quiet_end(server)
    with Server(tmp_path) as later:
        assert later.wait(running)["result"]["interrupted"]
        assert "closed before" in later.wait(waiting)["error"]


def test_ctrl_c_is_quiet_while_the_workers_are_still_loading(tmp_path):
    with in_a_terminal(tmp_path) as server:
        press_ctrl_c(server)
        assert_quiet_end(server)


def test_a_second_app_follows_the_first_one_s_plan_and_leaves_it_alone(tmp_path, hard):
    with Server(tmp_path) as first:
        plan = first.plan(hard, time_limit=600)
        first.wait(plan, searching)
        with Server(tmp_path) as second:
            assert second.http.get(f"/api/plans/{plan}").json()["state"] == "running"
            for app in (first, second):
                assert app.http.get("/api/projects").json()["projects"][0]["summary"] == ""
            refused = second.http.post(f"/api/plans/{plan}/stop")
            assert refused.status_code == 409
            assert "another duewise app" in refused.json()["detail"]
            with second.http.stream("GET", f"/api/plans/{plan}/events") as stream:
                first.http.post(f"/api/plans/{plan}/stop")
                assert [event["state"] for event in events_of(stream)] == ["running", "done"]
            assert second.wait(plan) == first.wait(plan)
    assert list(tmp_path.glob("duewise-*")) == []


def test_a_plan_fails_with_its_own_app_and_with_no_other(tmp_path, hard):
    with Server(tmp_path) as first, Server(tmp_path) as second:
        plan = first.plan(hard, time_limit=600)
        with in_a_terminal(tmp_path) as third, third.http.stream("GET", f"/api/plans/{plan}/events") as stream:
            press_ctrl_c(third)
            assert [event["state"] for event in events_of(stream)] == ["running"]
            assert_quiet_end(third)
        assert second.http.get(f"/api/plans/{plan}").json()["state"] == "running"
        first.process.kill()
        assert "closed before" in second.wait(plan)["error"]
        assert "closed before" in second.http.get("/api/projects").json()["projects"][0]["summary"]


def test_large_settings_are_read_however_they_are_sent(server):
    links = [{"predecessor": "a", "successor": "b", "note": "x" * 1_200}] * 1_000
    text = json.dumps({"links": links})
    assert len(text) > 2**20
    queued = server.send("plans", JOBS, links=links)
    assert queued.status_code == 202, queued.text
    assert [line["id"] for line in server.wait(queued.json()["id"])["result"]["schedule"]] == ["a", "b"]
    path = f"/api/projects/{queued.json()['project']}/settings"
    for way in ({"data": {"settings": text}}, {"files": {"settings": ("settings.json", text)}}):
        assert server.http.put(path, **way).json()["settings"] == {"links": links}


def limit_files(target, size=None):
    """Let a process write no file beyond that size. With none, lift the limit."""
    process = psutil.Process(target.pid)
    most = process.rlimit(psutil.RLIMIT_FSIZE)[1]
    process.rlimit(psutil.RLIMIT_FSIZE, (most if size is None else size, most))


@needs_file_limit
def test_a_full_disk_is_named_and_loses_nothing_that_was_kept(tmp_path):
    with in_a_terminal(tmp_path) as server:
        kept = server.plan(JOBS)
        before = server.wait(kept)
        limit_files(server.process, 300_000)
        for note_size in (600, 2_000):
            rows = "".join(f"j{number},1,{'x' * note_size}\n" for number in range(1_000))
            large = "large.csv", f"id,duration,notes\n{rows}".encode()
            assert server.send("inspect", large).json()["jobs"] == 1_000
            for route in ("plans", "projects"):
                answer = server.send(route, large)
                assert answer.status_code == 507
                assert "duewise.sqlite3 cannot be read or written" in answer.json()["detail"]
                assert "disk is full" in answer.json()["detail"]
        assert len(server.http.get("/api/projects").json()["projects"]) == 1
        assert server.wait(kept) == before
        limit_files(server.process)
        assert server.wait(server.plan(large, time_limit=0))["state"] == "done"
        press_ctrl_c(server)
        assert_quiet_end(server)


@needs_file_limit
@pytest.mark.parametrize("room", [60_000, 0], ids=["room for the cause", "no room at all"])
def test_a_plan_that_does_not_fit_on_the_disk_says_so(tmp_path, hard, room):
    with in_a_terminal(tmp_path) as server:
        plan = server.plan(hard, time_limit=600)
        server.wait(plan, searching)
        with server.http.stream("GET", f"/api/plans/{plan}/events") as stream:
            limit_files(server.process, room)
            server.http.post(f"/api/plans/{plan}/stop")
            assert "disk is full" in list(events_of(stream))[-1]["error"]
        limit_files(server.process)
        assert "could not be kept" in server.wait(plan)["error"]
        assert "could not be kept" in server.http.get(f"/api/plans/{plan}/plan.csv").json()["detail"]
        press_ctrl_c(server)
        assert_quiet_end(server)


@needs_file_limit
def test_a_download_that_finds_no_room_says_so(tmp_path):
    with Server(tmp_path) as server:
        plan = server.plan(JOBS)
        server.wait(plan)
        for size in (100, 2_000):  # Too little for the rows, and too little for packing them.
            for worker in psutil.Process(server.process.pid).children():
                limit_files(worker, size)
            answer = server.http.get(f"/api/plans/{plan}/plan.xlsx")
            assert answer.status_code == 507
            assert "Make room" in answer.json()["detail"]
            assert server.http.get(f"/api/plans/{plan}/plan.csv").status_code == 200
