import base64
import gzip
import traceback

import pytest

from scp_ray.addresses import without_credentials
from scp_ray.benchmarks import transfer
from scp_ray.benchmarks.catalogue import Entry
from scp_ray.benchmarks.custom import defined_benchmarks
from scp_ray.benchmarks.store import GraphMissing, GraphStore
from scp_ray.errors import InputError
from tests.graphs.server import TRIANGLE, Server, SocksProxy
from tests.graphs.writers import tarred, zipped

PAGE = b"<!DOCTYPE html><html><body>Please sign in</body></html>"
MARKS = (".lock", ".xxh3")
EDGES = b"".join(b"%d %d\n" % (v, v + 1) for v in range(1000, 2000))
SECRET = "hush-hush"
WRONG = zipped({"g.edges": b"1 2\n"})


@pytest.fixture(autouse=True)
def impatient(monkeypatch, graph_cache):
    monkeypatch.setattr(transfer, "STALL_SECONDS", 1.0)
    monkeypatch.setattr(transfer, "BACK_OFF_SECONDS", 0.01)


def entry(server, name="g", alt_url=None):
    return Entry("facebook", name, m=3, url=f"{server.url}/{name}.zip", alt_url=alt_url)


def kept(graph_cache):
    return [path.name for path in graph_cache.glob("downloads/*/*") if path.suffix not in MARKS]


def test_a_clean_download_happens_once(server, graph_cache):
    server.replies["/g.zip"] = [TRIANGLE]
    assert GraphStore().download_estimate([entry(server)]).graphs == 1
    assert GraphStore().obtain(entry(server)) == GraphStore(offline=True).obtain(entry(server))
    assert GraphStore().download_estimate([entry(server)]).graphs == 0
    assert (server.requests, kept(graph_cache)) == (["/g.zip"], ["g.zip"])


def test_a_redirect(server):
    server.replies = {"/g.zip": [302], "/moved.zip": [TRIANGLE]}
    assert GraphStore().obtain(entry(server)).m == 3


@pytest.mark.parametrize("mishap", [429, 500, "stall", "cut"])
def test_a_passing_failure_is_retried(mishap, server):
    server.replies["/g.zip"] = [mishap, TRIANGLE]
    assert GraphStore().obtain(entry(server)).m == 3
    assert len(server.requests) == 2


@pytest.mark.parametrize(
    ("reply", "reason", "tries"),
    [
        (404, "HTTP 404", 1),
        (429, "HTTP 429", 4),
        (500, "HTTP 500", 4),
        ("cut", "connection broke", 4),
        (PAGE, "web page", 1),
        (WRONG, "1 edges, not 3", 1),
    ],
)
def test_a_lasting_failure_keeps_nothing_and_falls_back(reply, reason, tries, server, graph_cache):
    server.replies = {"/g.zip": [reply], "/second.zip": [TRIANGLE]}
    with pytest.raises(GraphMissing, match=f"{server.url}/g.zip: .*{reason}"):
        GraphStore().obtain(entry(server))
    assert (len(server.requests), kept(graph_cache)) == (tries, [])
    cached = GraphStore().obtain(entry(server, alt_url=f"{server.url}/second.zip"))
    assert cached.m == 3
    assert reason in cached.notes[0]


def test_only_the_first_graph_waits_for_a_dead_host(server):
    server.replies = {f"/{name}.zip": ["silence"] for name in "abc"}
    store = GraphStore()
    for name in "abc":
        with pytest.raises(GraphMissing, match="no answer"):
            store.obtain(entry(server, name))
    assert server.requests == ["/a.zip"] * 2


def test_a_mirror_comes_first_and_fills_the_same_cache(server):
    with Server() as mirror:
        mirror.replies["/graphs/g.zip"] = [TRIANGLE]
        GraphStore(mirror=f"{mirror.url}/graphs/").obtain(entry(server))
    assert GraphStore().obtain(entry(server)).m == 3
    assert server.requests == []


def test_one_archive_serves_many_graphs(server):
    archive = "/realworld%20graphs.tar.gz"
    members = {"all/a.mtx": b"1 2\n", "all/b.mtx": b"1 2\n2 3\n", "all/c.mtx": b"1 2\n"}
    server.replies[archive] = [gzip.compress(tarred(members))]

    def obtain(name, m):
        urls = {"url": server.url + archive, "alt_url": f"{server.url}/{name}.zip"}
        return GraphStore().obtain(Entry("realworld", name, m=m, **urls))

    assert obtain("a", 1).m == 1
    with pytest.raises(GraphMissing, match="not 5"):
        obtain("c", 5)
    assert obtain("b", 2).m == 2
    assert server.requests == ["/a.zip", archive, "/c.zip"]


def with_secrets(url):
    return url.replace("//", f"//me:{SECRET}@") + f"?token={SECRET}"


def all_that_is_told(error):
    return "".join(traceback.format_exception(error))


@pytest.mark.parametrize("reply", [404, 503, "cut", lambda handler: None, PAGE, WRONG])
def test_no_failure_tells_a_secret(reply, server):
    server.replies[f"/g.zip?token={SECRET}"] = [reply]
    with pytest.raises(GraphMissing, match=f"{server.url}/g.zip") as caught:
        GraphStore().obtain(Entry("mine", "g", m=3, url=with_secrets(f"{server.url}/g.zip")))
    assert server.requests and SECRET not in all_that_is_told(caught.value)


def test_no_wrong_address_tells_a_secret(server, tmp_path):
    def define(*graphs):
        return defined_benchmarks({"mine": {"graphs": list(graphs)}}, tmp_path)["mine"]

    url = with_secrets(f"{server.url}/g.zip")
    for call in [
        lambda: GraphStore(mirror=url.replace("http", "ftp")),
        lambda: GraphStore(mirror=url.removeprefix("http://")),
        lambda: define(url.replace("http", "ftp")),
        lambda: define({"alt_url": url}),
        lambda: define({"url": [url]}),
        lambda: define({"url": url}, {"url": f"{url}2"}),
        lambda: GraphStore().obtain(*define({"url": url.replace("/g.zip", "x/g.zip")})),
        lambda: GraphStore().obtain(*define({"url": url.replace("http", "https")})),
    ]:
        with pytest.raises((InputError, GraphMissing)) as caught:
            call()
        assert SECRET not in all_that_is_told(caught.value)


def test_credentials_reach_the_server_and_stay_out_of_the_cache(server, graph_cache):
    def guarded(handler):
        expected = "Basic " + base64.b64encode(f"me:{SECRET}".encode()).decode()
        handler.start(200 if handler.headers["Authorization"] == expected else 401, len(TRIANGLE))
        handler.wfile.write(TRIANGLE)

    server.replies = {f"/{name}?token={SECRET}": [guarded] for name in ("own.zip", "copy/g.zip")}
    url = with_secrets(f"{server.url}/own.zip")
    GraphStore(mirror=with_secrets(f"{server.url}/copy/")).obtain(entry(server))
    fetched = GraphStore().obtain(Entry("mine", "g", url=url))
    as_planned = Entry("mine", "g", url=without_credentials(url))
    assert GraphStore(offline=True).obtain(as_planned) == fetched
    for path in filter(lambda each: each.is_file(), graph_cache.rglob("*")):
        assert SECRET.encode() not in bytes(path) + path.read_bytes()


def test_graphs_whose_addresses_differ_only_in_a_token_stay_apart(server):
    server.replies = {"/g.zip?key=a": [TRIANGLE], "/g.zip?key=b": [WRONG]}
    entries = [Entry("mine", name, url=f"{server.url}/g.zip?key={name}") for name in "ab"]
    assert [GraphStore().obtain(each).m for each in entries] == [3, 1]


def test_a_busy_host_is_left_alone_after_three_graphs(server):
    server.replies = {f"/{name}.zip": [503] for name in "abcd"}
    store = GraphStore()
    for name in "abcd":
        with pytest.raises(GraphMissing, match="HTTP 503"):
            store.obtain(entry(server, name))
    assert len(server.requests) == 12


def own(server, **known):
    return Entry("mine", "g", url=f"{server.url}/g.txt", **known)


def sending(content, most=None, stall=False, tag='"1"'):
    """A reply that honours Range, and ends or falls silent after `most` bytes."""

    def reply(handler):
        start = int((handler.headers["Range"] or "bytes=0-")[6:-1])
        part = f"bytes {start}-{len(content) - 1}/{len(content)}" if start else None
        handler.start(
            206 if start else 200, len(content) - start, {"Content-Range": part, "ETag": tag}
        )
        handler.wfile.write(content[start:][:most])
        if stall:
            handler.server.released.wait()

    return reply


def test_pauses_are_resumed_and_condemn_no_host(server, monkeypatch):
    monkeypatch.setattr(transfer, "STALL_SECONDS", 0.5)
    server.replies = {"/g.txt": [*[sending(EDGES, 4000, stall=True)] * 2, sending(EDGES)]}
    server.replies["/g.zip"] = [TRIANGLE]
    store = GraphStore()
    assert (store.obtain(own(server)).m, store.obtain(entry(server)).m) == (1000, 3)
    assert server.ranges == [None, "bytes=4000-", "bytes=8000-", None]


def test_tries_go_on_while_they_get_further(server):
    server.replies["/g.txt"] = [sending(EDGES, 1000)]
    assert GraphStore().obtain(own(server)).m == 1000


def test_parts_of_two_versions_are_not_joined(server):
    other = EDGES.replace(b"1", b"3")
    server.replies["/g.txt"] = [sending(EDGES, 5000), sending(other, tag='"2"')]
    assert "1000" not in GraphStore().obtain(own(server)).open().labels_of([0])
    assert server.ranges == [None, "bytes=5000-", None]


def test_a_trickle_is_given_up(server, monkeypatch):
    def trickle(handler):
        handler.start(200, 10**6)
        while not handler.server.released.wait(0.02):
            handler.wfile.write(b" ")

    monkeypatch.setattr(transfer, "TRICKLE_SECONDS", 0.2)
    server.replies["/g.txt"] = [trickle]
    with pytest.raises(GraphMissing, match="too slow"):
        GraphStore().obtain(own(server))


def doubtful(content, kind):
    def reply(handler):
        handler.start(200, len(content) if kind else None, {"Content-Type": kind})
        handler.wfile.write(content)

    return reply


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        (doubtful(b"Access denied\nTry later\n", "text/html; charset=utf-8"), "web page"),
        (doubtful(EDGES[:5000], None), "how long it is.* as m in the config"),
    ],
)
def test_what_may_not_be_the_graph_is_not_kept(reply, reason, server, graph_cache):
    server.replies["/g.txt"] = [reply, EDGES]
    with pytest.raises(GraphMissing, match=reason):
        GraphStore().obtain(own(server))
    assert kept(graph_cache) == []
    assert GraphStore().obtain(own(server)).m == 1000


@pytest.mark.parametrize("kind", ["text/html", None])
@pytest.mark.parametrize(
    ("content", "m"), [(EDGES, 1000), (gzip.compress(EDGES), None), (b"p edge 2 1\ne 1 2\n", None)]
)
def test_a_graph_that_shows_itself_whole_is_kept(content, m, kind, server):
    server.replies["/g.txt"] = [doubtful(content, kind)]
    assert GraphStore().obtain(own(server, m=m)) == GraphStore(offline=True).obtain(own(server))


def test_a_damaged_download_is_fetched_again(server, graph_cache):
    server.replies["/g.txt"] = [EDGES]
    first = GraphStore().obtain(own(server))
    [path] = graph_cache.glob("downloads/*/g.txt")
    path.write_bytes(EDGES.replace(b"1500", b"1400"))
    with pytest.raises(GraphMissing, match="checksum"):
        GraphStore(offline=True).obtain(own(server))
    assert GraphStore().obtain(own(server)).sha256 == first.sha256


def test_a_socks_proxy(server, monkeypatch):
    server.replies["/g.zip"] = [TRIANGLE]
    with SocksProxy() as proxy:
        monkeypatch.setenv("no_proxy", "")
        monkeypatch.setenv("ALL_PROXY", proxy.url.replace("http", "socks5"))
        assert GraphStore().obtain(entry(server)).m == 3
    assert proxy.requests == [server.server_port]


@pytest.mark.parametrize(
    ("no_proxy", "is_direct"),
    [
        ("[::1],fd00::/8,::1,[::1]:80,7.0.0.1,.example.org", False),
        ("[::1], fd00::/8, 127.0.0.1", True),
        ("127.0.0.0/8", True),
        ("*", True),
    ],
)
def test_an_http_proxy_and_its_exceptions(no_proxy, is_direct, server, monkeypatch):
    with Server() as proxy:
        server.replies["/g.zip"] = proxy.replies[f"{server.url}/g.zip"] = [TRIANGLE]
        monkeypatch.setenv("no_proxy", no_proxy)
        monkeypatch.setenv("http_proxy", proxy.url)
        assert GraphStore().obtain(entry(server)).m == 3
    assert (len(server.requests), len(proxy.requests)) == (is_direct, not is_direct)


@pytest.mark.parametrize(
    ("name", "value"), [("SSL_CERT_FILE", "/no/such.pem"), ("ALL_PROXY", "ftp://127.0.0.1:1")]
)
def test_a_wrong_setting_is_named(name, value, server, monkeypatch):
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.setenv(name, value)
    with pytest.raises(GraphMissing, match=name):
        GraphStore().obtain(Entry("mine", "g", url=server.url.replace("http", "https") + "/g"))
