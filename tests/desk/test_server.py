"""Who `mga serve` answers, and how it begins and ends."""

import signal
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest

from desks import serving
from mga.cli import serving as command

SOCKET = "_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(folder := tmp_path_factory.mktemp("served")) as server:
        server.folder, server.url = folder, urlsplit(server.address)
        yield server


def status(server, path, headers=(), method="GET"):
    connection = HTTPConnection(server.url.netloc, timeout=60)
    try:
        connection.request(method, path, headers=dict(headers))
        return connection.getresponse().status
    finally:
        connection.close()


def test_it_listens_on_loopback_only(server):
    sockets = psutil.Process(server.pid).net_connections()
    listening = {one.laddr for one in sockets if one.status == psutil.CONN_LISTEN}
    assert listening == {("127.0.0.1", server.url.port)}


@pytest.mark.parametrize(
    ("path", "headers", "answer"), [("", {}, 200), ("favicon.ico", {}, 200), (SOCKET, UPGRADE, 101)]
)
def test_only_its_own_page_with_the_secret_is_answered(server, path, headers, answer):
    secret, port = server.url.path, server.url.port
    assert status(server, secret + path, headers | {"Origin": f"http://127.0.0.1:{port}"}) == answer
    for wrong in ("/", f"{secret[:-2]}/", f"{secret[:-1]}0/", "/%C3%A9/"):
        assert status(server, wrong + path, headers) == 403
    for other in (
        {"Host": f"example.invalid:{port}"},
        {"Host": f"example.invalid:{port}", "Origin": f"http://example.invalid:{port}"},
        {"Origin": "http://example.invalid"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Origin": "null"},
    ):
        assert status(server, secret + path, headers | other) == 403


@pytest.mark.parametrize(
    ("headers", "answer"),
    [({"Content-Length": "26000000"}, 413), ({"Transfer-Encoding": "chunked"}, 411)],
)
def test_an_upload_of_too_large_or_unknown_a_size_is_not_read(server, headers, answer):
    assert status(server, server.url.path, headers, "POST") == answer


def test_a_folder_or_a_port_that_is_in_use_is_named(server, cli):
    ended = cli("serve", "--folder", server.folder / "mga-desk")
    assert (ended.status, "in use by another `mga serve`" in ended.err) == (2, True)
    ended = cli("serve", "--port", server.url.port)
    assert (ended.status, f"port {server.url.port} cannot be used" in ended.err) == (2, True)


def test_without_the_extra_it_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setattr(command, "find_spec", lambda name: None)
    ended = cli("serve")
    assert (ended.status, 'pip install ".[web]"' in ended.err) == (2, True)


def test_each_start_has_its_own_secret_and_ctrl_c_ends_it_quietly(server, tmp_path):
    with serving(tmp_path) as other:
        assert urlsplit(other.address).path != server.url.path
        other.send_signal(signal.SIGINT)
        assert other.wait(60) == 0
    assert "Traceback" not in (tmp_path / "serve.log").read_text()
