"""An object store that fails for a while, and a folder that is renamed or removed in use."""

import shutil
import sys
import threading
import time
import traceback
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from scp_ray.results.folder import StorageError, open_folder
from scp_ray.results.store import open_store
from tests.results.test_store import compact, record
from tests.sweep.test_s3 import AWS


@pytest.fixture
def bucket(monkeypatch):
    """A stand-in for S3 with one object. It answers with the status that `trouble` returns.

    The object is the first of `versions`, and each HEAD is followed by the next. None is no object.
    """

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            content = server.versions[0]
            if self.command == "HEAD" and server.versions[1:]:
                del server.versions[0]
            status = server.trouble() or (404 if content is None else None)
            body = b"" if status else content
            if asked := self.headers["Range"]:
                start, last = map(int, asked.removeprefix("bytes=").split("-"))
                status = status or (416 if start >= len(body) else None)
                body = body[start : last + 1]
            self.send_response(status or 200)
            self.send_header("Content-Length", str(len(body)))
            self.send_header("ETag", f'"{hash(content)}"')
            self.end_headers()
            if self.command == "GET":
                self.wfile.write(body)

        do_GET = do_HEAD

        def log_message(self, *_):
            pass

    for name, value in (AWS | {"NO_PROXY": "127.0.0.1"}).items():
        monkeypatch.setenv(name, value)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        server.versions, server.trouble = [b"ok"], lambda: None
        address = f"127.0.0.1:{server.server_port}"
        server.folder = open_folder(f"s3://study/out?scheme=http&endpoint_override={address}")
        yield server
        server.shutdown()


def test_an_outage_longer_than_pyarrows_own_retries_is_ridden_out(bucket, capsys):
    over = time.monotonic() + 10
    bucket.trouble = lambda: 503 if time.monotonic() < over else None
    assert bucket.folder.read("file") == b"ok"
    assert capsys.readouterr().err.count("trying again") == 1


def test_a_refusal_is_not_waited_out(bucket, capsys):
    bucket.trouble = lambda: 403
    with pytest.raises(StorageError, match="ACCESS_DENIED"):
        bucket.folder.read("file")
    assert not capsys.readouterr().err


@pytest.mark.parametrize("later", [b"longer than it was", b"less", b"", None])
def test_an_object_that_changes_while_it_is_read_is_read_again(later, bucket, tmp_path):
    bucket.versions = [b"at first", later]
    assert bucket.folder.read("file") == later
    bucket.versions = [b"at first", later]
    bucket.folder.copy_to(open_folder(tmp_path), "file")
    assert open_folder(tmp_path).read("file") == later


@pytest.mark.parametrize(
    "form",
    [
        "s3://me:{0}@study/out?{1}",
        "s3://me:{0}/{0}@study/out?{1}",
        "s3://me:{0} {0}@study/out?{1}",
        "s3://study/out?{1}&access_key=me&secret_key={0}",
        "s3://study/out?{1}&session_token={0}",
        "s4://me:{0}@study/out?{1}",
    ],
)
def test_no_failure_tells_a_secret(form, bucket):
    bucket.trouble, secret = lambda: 403, "hush"
    server = f"scheme=http&endpoint_override=127.0.0.1:{bucket.server_port}"
    with pytest.raises(StorageError, match="study/out") as caught:
        open_folder(form.format(secret, server)).read("file")
    assert secret not in "".join(traceback.format_exception(caught.value))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can follow a folder")
def test_records_follow_a_renamed_folder_even_if_another_takes_its_name(tmp_path, capsys):
    with open_store(open_folder(tmp_path / "out")) as store:
        store.add([record(2)])
        (tmp_path / "out").rename(tmp_path / "renamed")
        store.add([record(3)])
        (tmp_path / "out").mkdir()
        store.add([record(4)])
    assert [each.s for each in compact(tmp_path / "renamed")] == [2, 3, 4]
    assert not list((tmp_path / "out").iterdir())
    assert store.folder.address == str(tmp_path / "renamed") in capsys.readouterr().err


def test_a_removed_folder_stops_its_writer(tmp_path):
    with open_store(open_folder(tmp_path / "out")) as store:
        store.add([record(2)])
        shutil.rmtree(tmp_path / "out")
        with pytest.raises(StorageError, match="removed"):
            store.add([record(3)])
    assert not (tmp_path / "out").exists()
