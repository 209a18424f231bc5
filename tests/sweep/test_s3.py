"""A sweep into a real S3 server: SeaweedFS, on loopback."""

import json
import shutil
import subprocess
from contextlib import suppress
from dataclasses import replace

import pyarrow.fs
import pyarrow.parquet as pq
import pytest

from scp_ray.results.folder import open_folder
from tests.sweep.harness import on_loopback_only, optimum, wait_until

OUT = "s3://study/first?scheme=http&endpoint_override=127.0.0.1:8333"
AWS = {
    "AWS_ACCESS_KEY_ID": "tester",
    "AWS_SECRET_ACCESS_KEY": "not-a-secret",
    "AWS_REGION": "us-east-1",
    "AWS_EC2_METADATA_DISABLED": "true",
}


@pytest.fixture
def s3(tmp_path, monkeypatch):
    for name, value in AWS.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("WEED_MASTER_VOLUME_GROWTH_COPY_1", "1")  # a second would take 15 s
    (data := tmp_path / "s3").mkdir()
    options = [
        "-ip=127.0.0.1",
        "-ip.bind=127.0.0.1",
        f"-dir={data}",
        "-s3",
        "-master.telemetry=false",
        "-master.electionTimeout=500ms",  # it waits that long to elect itself
        "-master.heartbeatInterval=50ms",
    ]
    small = ["-master.volumeSizeLimitMB=16", "-volume.max=30", "-volume.minFreeSpace=0"]
    with (tmp_path / "s3.log").open("w") as log:
        server = subprocess.Popen(["weed", "server", *options, *small], stdout=log, stderr=log)
    system, _ = pyarrow.fs.FileSystem.from_uri(f"{OUT}&allow_bucket_creation=true")

    def ready():
        assert server.poll() is None, (tmp_path / "s3.log").read_text()
        with suppress(OSError):
            system.create_dir("study")
            open_folder(OUT).write("ready", b"yes")
            return True
        return False

    try:
        wait_until(ready, seconds=120)
        yield system
    finally:
        server.kill()
        server.wait()


@pytest.mark.skipif(not shutil.which("weed"), reason="SeaweedFS (`weed`) is not on PATH")
@on_loopback_only
def test_a_sweep_into_s3_is_leased_killed_continued_and_certified(lab, s3):
    lab.add_graph("a", 20)
    size = optimum(lab.add_graph("b", 150, density=0.65))  # long enough to be saved and split
    (lab.folder / "sweep.toml").write_text('instances = [["a", [2, 4, 5]], ["b", 3]]')
    lab.doom(3, "stall")
    sweep = ("sweep", "--config", "sweep.toml", "--graphs", "graphs", "--jobs", "2")
    process = lab.start(*sweep, "--out", OUT)
    wait_until(lambda: len(lab.stored_so_far(OUT)) == 3 and lab.checkpoints(OUT), process)
    finished = lab.stored_so_far(OUT)

    assert "another sweep" in lab.run("resume", OUT, status=2).stderr
    process.kill()
    process.wait()
    lab.doom(3, None)
    lab.run("resume", OUT, "--split", "--certify")

    *easy, hard = lab.stored_so_far(OUT)
    assert all(record.certified and record.certify_seconds > 0 for record in easy)
    assert [replace(each, certified=False, certify_seconds=None) for each in easy] == finished
    assert (hard.size, hard.sittings, hard.certified) == (size, 2, True)
    assert lab.runs()[-1]["role"] == "whole" and "share" in [run["role"] for run in lab.runs()]
    assert "no fault" in lab.run("verify", OUT).stdout and lab.checkpoints(OUT) == []
    assert pq.read_table("study/first/records", filesystem=s3)["s"].to_pylist() == [2, 4, 5, 3]
    assert open_folder(OUT).names("leases") == []
    rows = json.loads(lab.run("summarize", OUT, "--format", "json").stdout)
    assert sum(row["solved"] for row in rows) == 4
    absent = OUT.replace("study", "no-such-bucket")
    assert "no-such-bucket" in lab.run("summarize", absent, status=2).stderr
