"""Sources that change while they are read, and servers that misbehave."""

import gzip
import http.server
import sys
import threading

import numpy as np
import pytest
from file_support import as_parquet
from support import python

import gpuconn

ROWS = b"src,dst\n1,2\n2,3\n"


@pytest.fixture
def serve(monkeypatch):
    """Starts a server that gives `answer(request)`: a status, headers and a body."""
    servers = []
    for name in ("http_proxy", "https_proxy", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)

    def start(answer):
        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                status, headers, body = answer(self)
                self.send_response(status)
                for name, value in {"Content-Length": len(body), **headers}.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(body)

            do_CONNECT = do_GET

            def log_message(self, *_):
                pass

        servers.append(server := http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        return f"http://127.0.0.1:{server.server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


def ranged(request, data, **headers):
    if "Range" not in request.headers:
        return 200, headers, data
    first, last = map(int, request.headers["Range"].removeprefix("bytes=").split("-"))
    return (
        206,
        {"Content-Range": f"bytes {first}-{last}/{len(data)}", **headers},
        data[first : last + 1],
    )


@pytest.mark.parametrize("header", ["ETag", "Last-Modified"])
@pytest.mark.parametrize("data", [ROWS, as_parquet(src=[1], dst=[2])], ids=["csv", "parquet"])
def test_a_web_file_that_is_replaced(data, header, serve):
    versions = iter(range(99))
    url = serve(lambda request: ranged(request, data, **{header: next(versions)}))
    with pytest.raises(OSError, match="it has changed while it was being read"):
        gpuconn.read(url + "/g")


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((200, {"Content-Encoding": "gzip"}, gzip.compress(ROWS * 999)[:40]), "truncated"),
        ((200, {"Content-Encoding": "br"}, ROWS), "encoded it as br"),
        ((202, {}, ROWS), "answered 202"),
        ((300, {}, ROWS), "answered 300"),
        ((302, {"Location": "/g"}, b""), "in a loop"),
        ((503, {"Retry-After": 0}, b""), "answered 503"),
    ],
)
def test_an_answer_that_is_not_the_file(answer, message, serve):
    with pytest.raises((OSError, gpuconn.InputError), match=message):
        gpuconn.read(serve(lambda _: answer) + "/g")


def test_a_busy_server_is_asked_again_and_may_compress(serve):
    answers = [(429, {"Retry-After": 0}, b""), (503, {}, b"")]
    packed = (200, {"Content-Encoding": "gzip"}, gzip.compress(ROWS))
    assert gpuconn.read(serve(lambda _: answers.pop() if answers else packed) + "/g").num_edges == 2


def test_a_signed_url_arrives_as_it_is(serve):
    signed, seen = "/it%27s%3A1.csv?sig=a%2Fb%7E", set()

    def answer(request):
        seen.add(request.path)
        return (302, {"Location": signed}, b"") if request.path == "/a%20b" else (200, {}, ROWS)

    url = serve(answer)
    assert [gpuconn.read(url + path).num_edges for path in (signed, "/a b")] == [2, 2]
    assert seen == {signed, "/a%20b"}


def test_the_proxy_of_the_environment_is_used(serve, monkeypatch):
    seen = []
    proxy = serve(lambda request: seen.append(request.requestline) or (403, {}, b""))
    url = serve(lambda _: (200, {}, ROWS))
    monkeypatch.setenv("HTTPS_PROXY", proxy)
    with pytest.raises(PermissionError):
        gpuconn.read(url.replace("http:", "https:") + "/g")
    assert (seen, gpuconn.read(url + "/g").num_edges) == ([f"CONNECT {url[7:]} HTTP/1.1"], 2)


def test_parquet_is_fetched_in_few_requests(serve):
    ends = np.random.default_rng(0).integers(2**62, size=(2, 500_000))
    data, requests = as_parquet(src=ends[0], dst=ends[1]), []
    url = serve(lambda request: requests.append(1) or ranged(request, data))
    assert gpuconn.read(url + "/g").num_edges == 500_000
    assert len(requests) <= 3 + len(data) // 2**21 + 1


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's handling of lost pages")
@pytest.mark.parametrize("size", [0, 10, 10**7])
def test_subprocess_a_local_file_is_rewritten(size, tmp_path):
    (path := tmp_path / "g.csv").write_bytes(b"src,dst\n" + b"1,2\n" * 100_000)
    code = f"""if True:
        import gpuconn
        def rewrite(phase, rows, total):
            with open({str(path)!r}, "w") as file:
                file.write("7,8\\n" * {size})
        try:
            gpuconn.cluster_pairs({str(path)!r}, progress=rewrite)
        except OSError as error:
            print(error.strerror)"""
    assert python(code) == "it has changed while it was being read\n"
