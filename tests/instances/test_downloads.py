"""Downloads, from a server of our own on loopback."""

import gzip
import io
import json
import socket
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

import sdpbench

pytestmark = pytest.mark.filterwarnings("ignore:.*from the archive, and not")

PATH = b"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n"


def collection_archive():
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:gz") as archive:
        for name, data in {"path/path_coord.mtx": b"%%MatrixMarket matrix array\n", "path/path.mtx": PATH}.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


def whole(body):
    return 200, {"Content-Length": len(body)}, body


ANSWERS = {
    "/MM/Small/path.tar.gz": whole(collection_archive()),
    "/path.mtx": whole(PATH),
    "/other/path.mtx": whole(b"2 1\n1 2 5\n"),
    "/moved": (302, {"Location": "/path.mtx"}, b""),
    "/loop": (302, {"Location": "/loop"}, b""),
    "/to-a-file": (302, {"Location": "file:///no/such/file"}, b""),
    "/cut-off": (200, {"Content-Length": 1000}, b"1 2\n2 3\n"),
    "/cut-off-with-no-length": (200, {}, gzip.compress(PATH)[:-9]),
    "/encoded": (200, {"Content-Encoding": "gzip"}, gzip.compress(PATH)),
    "/encoded.gz": (200, {"Content-Encoding": "gzip"}, gzip.compress(gzip.compress(PATH))),
    "/encoded-and-cut-off": (200, {"Content-Encoding": "gzip"}, gzip.compress(b"1 2\n2 3\n3 4\n", 0)[:-12]),
    "/page": (200, {"Content-Type": "text/html"}, b"<html>Please log in</html>"),
    "/empty": whole(b""),
    "/huge": (200, {"Content-Length": 2**40}, b"1 2\n" * 2**15),
}


@pytest.fixture
def server(tmp_path, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            served.requests.append(self.path)
            status, headers, body = ANSWERS.get(self.path, (404, {}, b""))
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    served = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    served.requests, served.url, served.cache = [], f"http://127.0.0.1:{served.server_port}", tmp_path / "cache"
    monkeypatch.setenv("SDPBENCH_SUITESPARSE_URL", served.url)
    monkeypatch.setenv("SDPBENCH_CACHE", str(served.cache))
    monkeypatch.setenv("no_proxy", "*")
    threading.Thread(target=served.serve_forever, args=[0.01]).start()
    yield served
    served.shutdown()
    served.server_close()


def test_a_matrix_of_the_collection_is_downloaded_once(server, command):
    status, out, error = command("solve", "suitesparse:Small/path", "--json")
    assert (status, json.loads(out)["cut"]) == (0, 2)
    assert f"Downloading {server.url}/MM/Small/path.tar.gz" in error
    status, _, error = command("compare", "suitesparse:Small/path", "--solver", "mixing", "--out", "out")
    assert (status, "Downloading" in error, "3 vertices and 2 edges" in error) == (0, False, True)
    assert list(pd.read_csv("out/measurements.csv")["instance"]) == ["suitesparse:Small/path"]
    assert (server.requests, len(list(server.cache.iterdir()))) == (["/MM/Small/path.tar.gz"], 1)


def test_equal_names_at_different_addresses_are_different_files(server):
    assert [sdpbench.load(server.url + path).n for path in ("/path.mtx", "/other/path.mtx")] == [3, 2]


def test_a_redirect_is_followed_and_told(server, capsys):
    assert sdpbench.load(f"{server.url}/moved").n == 3
    assert "Redirected to '/path.mtx'" in capsys.readouterr().err
    assert len(list(server.cache.iterdir())) == 1


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("/nothing", "answered 404"),
        ("/loop", "redirects it without end"),
        ("/to-a-file", "file:///no/such/file"),
        ("/cut-off", "was cut off"),
        ("/cut-off-with-no-length", "truncated"),
        ("/encoded-and-cut-off", "truncated"),
        ("/page", "web page"),
        ("/empty", "empty"),
        ("/huge", "limit of 16 GiB"),
    ],
)
def test_a_failed_download_keeps_nothing(server, path, message):
    with pytest.raises(sdpbench.InputError, match=f"Cannot download .*{message}"):
        sdpbench.load(server.url + path)
    assert list(server.cache.iterdir()) == []


def test_without_a_network_only_the_cache_is_read(server):
    with socket.socket() as silent:  # Bound and not listening, so it refuses every connection.
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(sdpbench.InputError, match="cannot be reached"):
            sdpbench.load(f"http://127.0.0.1:{silent.getsockname()[1]}/path.mtx")
    assert list(server.cache.iterdir()) == []
    sdpbench.load("suitesparse:Small/path")
    server.shutdown()
    server.server_close()
    assert sdpbench.load("suitesparse:Small/path").n == 3


def test_bad_names_are_refused_before_any_request(server):
    with_password = server.url.replace("//", "//me:secret@") + "/path.mtx"
    for name in ("suitesparse:path", "suitesparse:../../path", "http://", with_password):
        with pytest.raises(sdpbench.InputError, match=r"GROUP/NAME|HOST/PATH") as refusal:
            sdpbench.load(name)
        assert "secret" not in str(refusal.value)
    assert server.requests == []


def test_a_cache_that_cannot_be_written_is_named(server):
    server.cache.write_text("a file")
    with pytest.raises(sdpbench.InputError, match="SDPBENCH_CACHE"):
        sdpbench.load("suitesparse:Small/path")


@pytest.mark.parametrize("path", ["/encoded", "/encoded.gz"])
def test_compression_for_the_transfer_is_undone(server, path):
    assert sdpbench.load(server.url + path).n == 3


def test_a_bad_answer_does_not_outlast_the_fault(server, monkeypatch):
    monkeypatch.setitem(ANSWERS, "/graph", whole(b"Please try again later.\n"))
    with pytest.raises(sdpbench.InputError):
        sdpbench.load(f"{server.url}/graph")
    monkeypatch.setitem(ANSWERS, "/graph", whole(PATH))
    assert sdpbench.load(f"{server.url}/graph").n == 3


def test_a_damaged_file_in_the_cache_is_replaced(server):
    sdpbench.load("suitesparse:Small/path")
    (cached,) = server.cache.iterdir()
    cached.write_bytes(cached.read_bytes()[:-20])
    assert sdpbench.load("suitesparse:Small/path").n == 3


def test_a_corrected_option_needs_no_second_download(server):
    with pytest.raises(sdpbench.InputError):
        sdpbench.load(f"{server.url}/path.mtx", format="gml")
    assert sdpbench.load(f"{server.url}/path.mtx").n == 3
    assert server.requests == ["/path.mtx"]


def test_a_wrong_option_is_named_and_costs_no_file_when_the_server_is_gone(server, monkeypatch):
    sdpbench.load(f"{server.url}/path.mtx")
    monkeypatch.delitem(ANSWERS, "/path.mtx")
    with pytest.raises(sdpbench.InputError, match="Expected a key"):
        sdpbench.load(f"{server.url}/path.mtx", format="gml")
    assert sdpbench.load(f"{server.url}/path.mtx").n == 3
