"""Files at URLs, on servers that these tests start on 127.0.0.1."""

import gzip
import re
import sys
import threading
import traceback
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from file_support import FILES, as_parquet, edges_of

import gpuconn
from gpuconn._messages import hide_secrets

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ROWS = b"src,dst\n" + b"1,2\n" * 5000


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        server, name = self.server, self.path[1:].partition("?")[0]
        server.requests.append((name, self.headers.get("Authorization")))
        if server.fault == "silence":
            return server.released.wait()
        if isinstance(server.fault, int) or name not in server.files:
            return self.send_error(server.fault or 404)
        data = server.files[name]
        asked = server.has_ranges and re.fullmatch(
            r"bytes=(\d+)-(\d+)", self.headers.get("Range", "")
        )
        body = data[int(asked[1]) : int(asked[2]) + 1] if asked else data
        self.send_response(206 if asked else 200)
        if asked:
            self.send_header(
                "Content-Range", f"bytes {asked[1]}-{int(asked[1]) + len(body) - 1}/{len(data)}"
            )
        self.send_header("Content-Length", len(body))
        self.end_headers()
        is_cut = server.fault in ("cut", "stall") and len(body) > 100
        server.bytes_sent += self.wfile.write(body[: len(body) // 8 * 4] if is_cut else body)
        return is_cut and server.fault == "stall" and server.released.wait()


@pytest.fixture(params=[True, False], ids=["ranges", "no ranges"])
def web(request):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    vars(server).update(files={}, requests=[], bytes_sent=0, fault=None, has_ranges=request.param)
    server.released, server.url = threading.Event(), f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    yield server
    server.released.set()
    server.shutdown()
    server.server_close()


def test_every_format(web, read):
    for name, (data, *_) in FILES.items():
        web.files |= {name: data, f"{name}.gz": gzip.compress(data)}
        expected = edges_of(read(data))
        assert (
            edges_of(gpuconn.read(f"{web.url}/{name}"))
            == edges_of(gpuconn.read(f"{web.url}/{name}.gz?a=*"))
            == expected
        )


def test_parquet_fetches_only_its_columns_where_it_can(web):
    noise = np.random.default_rng(0).random(300_000)
    web.files["p"] = as_parquet(
        src=np.zeros(noise.size, int), noise=noise, dst=np.ones(noise.size, int)
    )
    assert gpuconn.cluster_pairs(f"{web.url}/p").num_rows == 2
    assert (web.bytes_sent < len(web.files["p"]) / 10) == web.has_ranges


def test_options_reach_the_server_and_files_name_no_url(web):
    web.files["a"] = f"src,dst\n{web.url}/b,x\n".encode()
    options = {"headers": {"Authorization": "Bearer made-up"}}
    assert gpuconn.Graph.from_table([f"{web.url}/a"] * 2, storage_options=options).num_edges == 2
    assert set(web.requests) == {("a", "Bearer made-up")}


@pytest.mark.parametrize(
    "data",
    [ROWS, gzip.compress(np.arange(999).tobytes().hex().encode()), FILES["parquet"][0]],
    ids=["text", "gzip", "parquet"],
)
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("cut", "ended early"),
        ("stall", "timed out"),
        ("silence", "timed out"),
        (403, "refused access: 403"),
        (404, "not found"),
        (500, "answered 500"),
    ],
)
def test_a_fault_is_named_and_no_secret_is(fault, message, data, web, monkeypatch):
    monkeypatch.setenv("GPUCONN_URL_TIMEOUT", "0.5" if message == "timed out" else "30")
    web.files["g"], web.fault = data, fault
    url = web.url.replace("//", "//me:hunter2@") + "/g?token=sesame"
    with pytest.raises(OSError, match=message) as caught:
        gpuconn.cluster_pairs(url)
    assert caught.value.filename == f"{web.url}/g"
    assert not re.search("hunter2|sesame", "".join(traceback.format_exception(caught.value)))


def test_the_commands_show_no_secret(web, command):
    web.files |= {"good": b"a b\nb a\n", "bad": b"1 2\n3\n"}
    for arguments in (
        "cc {}/good?{} --json",
        "cluster {}/bad?{}",
        "order {}/good?{}",
        "cc x -o {}/o.csv?{}",
        "devices {}?{}",
    ):
        Path("x").touch()
        done = command(
            *arguments.format(web.url.replace("//", "//me:hunter2@"), "token=sesame").split()
        )
        assert web.url in done.stderr
        assert not re.search("hunter2|sesame", done.stdout + done.stderr)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("ftp://me:p/a?ss@host:21/a@b", "ftp://b"),
        ("https://host:8080/@me/a.csv?sig=a:b,c", "https://host:8080/@me/a.csv"),
        (
            "zip://a::https://token@host/b.zip?c: it is cut",
            "zip://a::https://host/b.zip: it is cut",
        ),
    ],
)
def test_what_is_hidden_of_a_url(text, shown):
    assert hide_secrets(text) == shown


@pytest.mark.parametrize(
    ("missing", "url", "message"),
    [
        ("fsspec", "s3://b/k", r"needs fsspec.*pip install 'gpuconn\[remote\]'"),
        ("gcsfs", "gs://b/k", "needs gcsfs: pip install gcsfs"),
    ],
)
def test_a_missing_package_is_named(missing, url, message, monkeypatch):
    monkeypatch.setitem(sys.modules, missing, None)
    with pytest.raises(ImportError, match=message):
        gpuconn.read(url)


def test_a_bucket_gives_what_a_folder_does(command, monkeypatch):
    import boto3
    import fsspec
    from moto.server import ThreadedMotoServer

    (server := ThreadedMotoServer("127.0.0.1", 0, verbose=False)).start()
    try:
        endpoint = "http://{}:{}".format(*server.get_host_and_port())
        options = {"endpoint_url": endpoint, "key": "made-up", "secret": "made-up"}
        client = boto3.client(
            "s3",
            "us-east-1",
            endpoint_url=endpoint,
            aws_access_key_id="made-up",
            aws_secret_access_key="made-up",
        )
        client.create_bucket(Bucket="data")
        Path("parts").mkdir()
        files = {f"parts/{k}.parquet": as_parquet(src=[k, 7], dst=[k + 1, 9]) for k in range(3)}
        for name, data in (
            files | {"parts/_SUCCESS": b"", "parts/more.gz": gzip.compress(ROWS)}
        ).items():
            Path(name).write_bytes(data)
            client.put_object(Bucket="data", Key=name, Body=data)
        assert gpuconn.cluster_pairs("s3://data/parts", storage_options=options).equals(
            gpuconn.cluster_pairs("parts")
        )
        monkeypatch.setitem(fsspec.config.conf, "s3", options)
        local, remote = (
            command("cluster", f"{root}parts/*.parquet", "-o", "-").stdout
            for root in ("", "s3://data/")
        )
        assert (remote, local.count("\n")) == (local, 7)
        assert "s3://data/none: it is not found" in command("cluster", "s3://data/none").stderr
        assert "no file matches" in command("cluster", "s3://data/*.csv").stderr

        def replace(*_):
            client.put_object(Bucket="data", Key="parts/0.parquet", Body=files["parts/1.parquet"])

        with pytest.raises(OSError, match="it has changed while it was being read"):
            gpuconn.cluster_pairs(
                "s3://data/parts/0.parquet", storage_options=options, progress=replace
            )
    finally:
        server.stop()
