"""Each access rule, against this test's own daemon on loopback."""

import re
import socket
import stat
from urllib.parse import urlsplit

import httpx
import pytest

from chamber.errors import ChamberError
from chamber.service.access import LARGEST_REQUEST_BYTES
from chamber.service.address import API, read_token
from chamber.service.client import Client
from tests.service.benches import journal, scan, write_bench
from tests.service.daemons import running_daemon


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    home = write_bench(tmp_path_factory.mktemp("access") / "home", '[daemon]\nhosts = ["Lab-PC"]')
    with running_daemon(home) as daemon:
        yield daemon
        assert journal(home) == []
        assert daemon.client.runs() == []


@pytest.fixture
def browser(daemon):
    with httpx.Client(base_url=daemon.url, trust_env=False, verify=False, timeout=60) as browser:
        yield browser


def test_it_listens_on_loopback(daemon):
    assert urlsplit(daemon.url).hostname == "127.0.0.1"
    assert "other computers" not in daemon.err


def test_the_token_is_private_and_is_not_logged(daemon):
    assert stat.S_IMODE((daemon.home / "token").stat().st_mode) == 0o600
    token = read_token(daemon.home)
    assert len(token) >= 40
    assert token not in (daemon.home / "chamber.log").read_text(encoding="utf-8") + daemon.err


@pytest.mark.parametrize("given", [None, "Bearer", "Bearer wrong", b"Bearer \xe9", "Basic TOKEN"])
def test_everything_but_health_needs_the_token(daemon, browser, given):
    if isinstance(given, str):
        given = given.replace("TOKEN", read_token(daemon.home))
    headers = {"authorization": given} if given else {}
    paths = daemon.http.get("/openapi.json").json()["paths"]
    routes = [(method, re.sub("{.*?}", "1", path)) for path in paths for method in paths[path]]
    assert len(routes) > 20
    routes += [("get", path) for path in ("/", "/x", f"{API}/docs", f"{API}/openapi.json")]
    statuses = {route: browser.request(*route, headers=headers).status_code for route in routes}
    assert statuses.pop(("get", f"{API}/health")) == 200
    assert set(statuses.values()) == {401}


def test_a_client_with_the_wrong_token_is_told_so(daemon):
    with Client(url=daemon.url, token="wrong") as client, pytest.raises(ChamberError, match="sign"):
        client.status()


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:1", 200),
        ("[::1]:1", 200),
        ("lab-pc", 200),
        ("elsewhere.example", 403),
        ("127.0.0.1.elsewhere.example", 403),
        ("localhost@elsewhere.example", 403),
        ("", 403),
    ],
)
def test_the_host_header_must_name_the_daemon(daemon, host, status):
    for path in ("/status", "/health"):
        assert daemon.http.get(path, headers={"host": host}).status_code == status


@pytest.mark.parametrize(
    "headers",
    [
        {"origin": "http://elsewhere.example"},
        {"origin": "http://127.0.0.1:1"},
        {"origin": "null"},
        {"sec-fetch-site": "cross-site"},
        {"sec-fetch-site": "same-site"},
    ],
)
def test_another_site_is_refused_even_when_signed_in(daemon, browser, headers):
    browser.get(daemon.link)
    for answer in (
        daemon.http.post("/move", json={"angles": {"azimuth": 10}}, headers=headers),
        browser.post(f"{API}/home", headers=headers),
        browser.get(f"{API}/status", headers=headers),
        browser.options(f"{API}/move", headers=headers),
    ):
        assert answer.status_code == 403
        assert "access-control-allow-origin" not in answer.headers


def test_the_link_signs_in_the_daemons_own_page(daemon, browser):
    assert browser.get("/sign-in?token=wrong").status_code == 401
    assert browser.get(f"{API}/status").status_code == 401
    cookie = browser.get(daemon.link).headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=strict" in cookie
    assert read_token(daemon.home) not in cookie
    assert browser.get(f"{API}/status").status_code == 200
    assert browser.post(f"{API}/release", headers={"origin": daemon.url}).status_code == 200
    assert browser.post(f"{API}/release").status_code == 403


def test_a_large_request_is_refused_before_it_is_read(daemon):
    with socket.create_connection(("127.0.0.1", urlsplit(daemon.url).port), 60) as link:
        link.sendall(
            f"POST {API}/runs HTTP/1.1\r\nhost: localhost\r\ncontent-length: {10**10}\r\n"
            f"authorization: Bearer {read_token(daemon.home)}\r\n\r\n".encode()
        )
        assert link.recv(100).startswith(b"HTTP/1.1 413")


def test_a_large_request_with_no_stated_length_is_refused(daemon):
    chunks = iter([b" " * LARGEST_REQUEST_BYTES, b"{}"])
    assert daemon.http.post("/runs", content=chunks).status_code == 413


def test_no_request_names_a_file_or_a_driver(daemon, tmp_path):
    touchstone = tmp_path / "antenna.s1p"
    touchstone.write_text("# GHz S RI R 50\n0.5 0.1 0\n2 0.1 0\n", encoding="utf-8")
    path = str(touchstone)
    scans = [
        path,
        scan() | {"antenna": {"radius": "1 cm", "reflection": path}},
        scan() | {"calibration": path},
        scan() | {"receiver": {"driver": "sim"}},
        scan() | {"simulator": {"journal": str(tmp_path / "written")}},
    ]
    requests = [("/runs", {"scan": each}) for each in scans]
    requests += [("/schedules", {"scan": each, "cron": "@daily"}) for each in scans]
    requests += [
        ("/runs", {"scan": scan(), "timezone": path}),
        ("/runs", {"scan": scan(), "output": str(tmp_path / "written")}),
        ("/move", {"driver": "sim"}),
        ("/calibrations", {"name": "a", "frequencies_hz": [1e9], "standard": path}),
    ]
    for route, body in requests:
        assert daemon.http.post(route, json=body).status_code in (404, 422), body
    assert list(tmp_path.iterdir()) == [touchstone]


@pytest.mark.parametrize(
    "body",
    [b"", b"{", b"[]", b"\xff", b'{"scan": NaN}', b"[" * 100_000, b'{"scan": {"\\ud800": 1}}'],
    ids=lambda body: repr(body[:20]),
)
def test_a_malformed_request_gets_a_plain_answer(daemon, body):
    answer = daemon.http.post("/runs", content=body, headers={"content-type": "application/json"})
    assert answer.status_code in (400, 422)
    assert answer.json()["code"] == "bad-input"


def test_the_reference_lists_every_route_and_loads_nothing(daemon):
    page = daemon.http.get("/docs")
    for path, methods in daemon.http.get("/openapi.json").json()["paths"].items():
        assert all(f"{method.upper()} {path}<" in page.text for method in methods)
    targets = re.findall(r'(?:src|href)="([^"#]+)', page.text)
    assert set(targets) == {"data:,", "openapi.json"}
    assert "default-src 'self'" in page.headers["content-security-policy"]
