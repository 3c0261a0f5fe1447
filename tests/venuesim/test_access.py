"""The control API's token, its Host and Origin checks, and its limits."""

import json
import re
import socket
import subprocess
import sys
from contextlib import ExitStack

import httpx
import pytest

from tests.support.process import FREE_PORTS, MANUAL_CLOCK, WARRANTS_FILE, VenueProcess, address

TOKEN = "s3cret-Token"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
EVERYWHERE = 'host = "0.0.0.0"'
LISTED = 'allowed_hosts = ["Venue", "desk.example"]'
GUARDED = f'{EVERYWHERE}\ntoken = "{TOKEN}"\n{LISTED}'


def venue_file(http=""):
    return WARRANTS_FILE.read_text() + MANUAL_CLOCK + FREE_PORTS.replace("[http]", f"[http]\n{http}")


def port_of(process):
    return address(process.ready["http"])[1]


def call(process, method, path, headers=(), **options):
    url = f"http://127.0.0.1:{port_of(process)}{path}"
    return httpx.request(method, url, headers=dict(headers), trust_env=False, verify=False, **options)


def connect(process):
    return socket.create_connection(("127.0.0.1", port_of(process)), 10)


@pytest.fixture
def local(shared_process):
    return shared_process(venue_file())


@pytest.fixture
def exposed(shared_process):
    return shared_process(venue_file(GUARDED))


@pytest.mark.parametrize(
    ("method", "path"),
    [
        ("POST", "/api/reset"),
        ("GET", "/api/sessions"),
        ("GET", "/openapi.json"),
        ("GET", "/nowhere"),
        ("POST", "/api/health"),
        ("GET", "/api/health/more"),
    ],
)
def test_all_but_the_health_check_needs_the_token(exposed, method, path):
    response = call(exposed, method, path)

    assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, 'Bearer realm="venuesim"')
    assert call(exposed, "GET", "/api/health").status_code == 200


@pytest.mark.parametrize(
    ("credentials", "status"),
    [
        (f"Bearer {TOKEN}", 200),
        (f"bearer  {TOKEN}", 200),
        (f"Bearer {TOKEN}x", 401),
        (f"Bearer {TOKEN[:-1]}", 401),
        (f"Bearer {TOKEN.lower()}", 401),
        (f"Basic {TOKEN}", 401),
        (TOKEN, 401),
        ("Bearer", 401),
        (b"Bearer \xe9", 401),
    ],
)
def test_only_the_exact_token_will_do(exposed, credentials, status):
    response = call(exposed, "GET", "/api/sessions", {"Authorization": credentials})

    assert response.status_code == status
    assert TOKEN not in response.text + exposed.log


def test_a_refused_request_changes_nothing(exposed):
    before = call(exposed, "GET", "/api/clock", BEARER).json()

    for headers in ({}, BEARER | {"Origin": "http://other.example"}, BEARER | {"Host": "other.example"}):
        assert call(exposed, "POST", "/api/clock/advance", headers, json={"seconds": 1}).is_client_error

    assert call(exposed, "GET", "/api/clock", BEARER).json() == before


def test_openapi_describes_the_token_without_giving_it(exposed):
    response = call(exposed, "GET", "/openapi.json", BEARER)

    assert response.json()["components"]["securitySchemes"]["token"]["scheme"] == "bearer"
    assert TOKEN not in response.text


def test_a_token_that_is_set_is_required_on_loopback_too(tmp_path):
    with VenueProcess(tmp_path, venue_file(f'token = "{TOKEN}"')) as process:
        assert [call(process, "POST", "/api/reset", each).status_code for each in ({}, BEARER)] == [401, 200]


def test_beyond_loopback_the_venue_makes_a_token_and_shows_it_on_stdout_alone(tmp_path):
    (tmp_path / "venue.toml").write_text(venue_file(EVERYWHERE))
    command = [sys.executable, "-m", "venuesim", "run", "venue.toml", "--ready-file", "ready.json"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as venue:
        try:
            shown = "".join(venue.stdout.readline() for _ in range(3))  # The third follows the ready file.
            token = re.search(r"Bearer (\w{32,})", shown)[1]
            ready = (tmp_path / "ready.json").read_text()
            url = f"http://127.0.0.1:{address(json.loads(ready)['http'])[1]}/api/reset"
            assert httpx.post(url, trust_env=False).status_code == 401
            assert httpx.post(url, headers={"Authorization": f"Bearer {token}"}, trust_env=False).is_success
        finally:
            venue.terminate()
        shown, log = shown + venue.stdout.read(), venue.stderr.read()

    assert (shown.count(token), token in log, token in ready) == (1, False, False)


@pytest.mark.parametrize(
    ("host", "on_loopback", "beyond"),
    [
        ("localhost:8080", 200, 200),
        ("LOCALHOST.", 200, 200),
        ("127.0.0.2:1", 200, 200),
        ("[::1]:8080", 200, 200),
        ("192.0.2.7:8080", 403, 200),
        ("[2001:db8::1]", 403, 200),
        ("venue:8080", 403, 200),
        ("other.example", 403, 403),
        ("localhost.other.example", 403, 403),
        ("127.0.0.1.other.example", 403, 403),
        ("other.example@localhost", 403, 403),
        ("localhost:http", 403, 403),
        ("", 403, 403),
    ],
)
def test_a_foreign_host_is_refused(local, exposed, host, on_loopback, beyond):
    answers = [call(each, "GET", "/api/clock", BEARER | {"Host": host}) for each in (local, exposed)]

    assert [answer.status_code for answer in answers] == [on_loopback, beyond]
    assert all("http.allowed_hosts" in answer.text for answer in answers if answer.is_error)


@pytest.mark.parametrize(
    ("origin", "host", "status"),
    [
        ("http://localhost:8080", "localhost:8080", 200),
        ("http://localhost", "localhost:80", 200),
        ("http://192.0.2.7:8080", "192.0.2.7:8080", 200),
        ("https://desk.example:3000", "localhost:8080", 200),
        ("http://localhost:3000", "localhost:8080", 403),
        ("http://localhost", "localhost:8080", 403),
        ("http://192.0.2.8:8080", "192.0.2.7:8080", 403),
        ("http://other.example:8080", "localhost:8080", 403),
        ("http://desk.example.other.example", "localhost:8080", 403),
        ("null", "localhost:8080", 403),
        ("", "localhost:8080", 403),
    ],
)
def test_an_origin_is_the_venue_itself_or_a_listed_host(exposed, origin, host, status):
    assert (
        call(exposed, "POST", "/api/reset", BEARER | {"Origin": origin, "Host": host}).status_code == status
    )


def test_a_page_cannot_reset_a_venue_that_has_no_token(local):
    assert call(local, "POST", "/api/reset", {"Origin": "https://other.example"}).status_code == 403
    assert call(local, "POST", "/api/reset").status_code == 200


def test_headers_are_bounded(local):
    assert call(local, "GET", "/api/health", {"Cookie": "x" * 60_000}).status_code == 200
    assert call(local, "GET", "/api/health", {"Cookie": "x" * 65_536}).status_code in (400, 431)


def test_a_connection_past_the_limit_is_told_so_and_the_others_go_on(tmp_path):
    with VenueProcess(tmp_path, venue_file("max_connections = 2")) as process, ExitStack() as stack:
        process.get("/api/health")
        stack.enter_context(connect(process))

        refused = call(process, "GET", "/api/health")

        assert (refused.status_code, "http.max_connections" in refused.json()["detail"]) == (503, True)
        assert process.get("/api/health") == {"status": "ok"}


def test_a_connection_that_stalls_is_closed(tmp_path):
    head = b"POST /api/reset HTTP/1.1\r\nHost: localhost\r\n"
    stalls = (b"", head, head + b"Content-Length: 2\r\n\r\n{", head + b"\r\n")
    with VenueProcess(tmp_path, venue_file("idle_seconds = 0.5")) as process, ExitStack() as stack:
        connections = [stack.enter_context(connect(process)) for _ in stalls]
        for connection, data in zip(connections, stalls, strict=True):
            connection.sendall(data)

        answers = [stack.enter_context(each.makefile("rb")).read()[:12] for each in connections]

        assert answers == [b"", b"", b"", b"HTTP/1.1 200"]
        assert "Traceback" not in process.log
