"""The app is its user's alone. Every request here goes to the test's own server."""

import re
import socket

import psutil
import pytest

from duewise.app import plan_routes, project_routes
from duewise.app.guard import MAX_UPLOAD
from duewise.app.service import MAX_WAITING

JOBS = "jobs.csv", b"id,duration,due\na,1,2027-01-12\n"
ROUTES = [("GET", "/"), ("GET", "/api/openapi.json")] + [
    (method, re.sub(r"{\w+}", "x", route.path))
    for module in (plan_routes, project_routes)
    for route in module.router.routes
    for method in route.methods
]


def test_it_listens_on_loopback_alone(server):
    listening = [own.laddr for own in psutil.Process(server.process.pid).net_connections() if own.status == "LISTEN"]
    assert listening == [("127.0.0.1", server.port)]
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{40,}", server.address)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Authorization": ""}, 401),
        ({"Authorization": "Bearer wrong"}, 401),
        ({"Authorization": b"Bearer \xff"}, 401),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1:1"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_every_route_checks_the_token_the_host_and_the_origin(server, headers, status):
    assert {server.http.request(*route, headers=headers).status_code for route in ROUTES} == {status}


def test_the_token_in_an_address_opens_the_page_alone(server):
    ask = {"params": {"token": server.token}, "headers": {"Authorization": "", "Origin": server.base}}
    assert [server.http.get(path, **ask).status_code for path in ("/", "/api/projects")] == [200, 401]


def test_every_answer_has_a_strict_content_policy(server):
    plan = server.plan(JOBS)
    server.wait(plan)
    for path in ("/", "/api/projects", "/nothing", f"/api/plans/{plan}/plan.html"):
        headers = server.http.get(path).headers
        assert "default-src 'none'" in headers["Content-Security-Policy"]
        assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
        assert "unsafe" not in headers["Content-Security-Policy"]
        assert (headers["X-Content-Type-Options"], headers["Referrer-Policy"]) == ("nosniff", "no-referrer")


@pytest.mark.parametrize("setting", ["holidays", "resources", "setups", "links", "settings"])
@pytest.mark.parametrize("name", ["private.csv", "private"])
def test_no_setting_reads_the_disk_or_tells_what_is_on_it(server, tmp_path, setting, name):
    path = tmp_path / name

    def answers():
        return [server.send(route, JOBS, **{setting: str(path)}) for route in ("inspect", "plans")]

    absent = answers()
    path.write_text("2027-01-11\n")
    assert [each.status_code for each in absent] == [422, 422]
    assert [each.json()["detail"] for each in answers()] == [each.json()["detail"] for each in absent]


def test_a_name_is_only_a_label(server, tmp_path):
    (tmp_path / "real.csv").write_text("id,duration\nx,1\ny,1\n")
    shown = server.send("projects", (str(tmp_path / "real.csv"), JOBS[1])).json()
    assert (shown["name"], shown["inspection"]["jobs"]) == ("real.csv", 1)
    assert server.http.post("/api/examples/..%2Fpyproject.toml").status_code == 404


def test_a_large_upload_is_refused_before_it_is_sent(server):
    head = f"POST /api/plans HTTP/1.1\r\nHost: 127.0.0.1:{server.port}\r\nAuthorization: Bearer {server.token}\r\n"
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as line:
        line.sendall(f"{head}Content-Length: {MAX_UPLOAD + 1}\r\n\r\n".encode())
        assert line.recv(100).startswith(b"HTTP/1.1 413")


def test_a_large_upload_of_no_stated_size_is_refused(server):
    opening = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
    body = iter([opening, *[b"x" * 10**6] * (MAX_UPLOAD // 10**6 + 1)])
    answer = server.http.post("/api/plans", content=body, headers={"Content-Type": "multipart/form-data; boundary=b"})
    assert answer.status_code == 413


def test_the_queue_is_bounded_and_has_room_again(server, hard):
    answers = [server.send("plans", hard, time_limit=600) for _ in range(MAX_WAITING + 3)]
    taken = [each.json()["id"] for each in answers if each.status_code == 202]
    assert (answers[-1].status_code, "Retry-After" in answers[-1].headers) == (429, True)
    assert len(server.http.get("/api/projects").json()["projects"]) == len(taken) > MAX_WAITING
    server.http.delete("/api/projects")
    assert server.wait(server.plan(JOBS))["state"] == "done"
