import os
import subprocess
import sys

AS_NOBODY = """
import os, pathlib, pwd

def unknown(uid):
    raise KeyError(uid)

pwd.getpwuid = unknown
from scp_ray.sweep.driver.connection import connect

with connect(None, 1):
    import ray

    logs = pathlib.Path(ray._private.worker.global_worker.node.get_logs_dir_path())
    [home] = [each for each in logs.parents if each.name.startswith("scp-ray-")]
    print(oct(home.stat().st_mode & 0o777), "HOME" in os.environ)

    ray.wait([ray.remote(max_retries=0)(lambda: os._exit(1)).remote()])
    ray.get(ray.remote(lambda: None).remote())  # while a new worker starts, Ray reports the death
print(home.exists())
"""


def test_an_embedded_ray_needs_no_home_keeps_its_own_private_and_leaves_stdout_alone(tmp_path):
    variables = os.environ | {"SCP_RAY_CACHE_DIR": str(tmp_path)}
    variables.pop("HOME", None)
    command = [sys.executable, "-c", AS_NOBODY]
    done = subprocess.run(command, env=variables, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == ["0o700", "False", "False"], done.stderr
    assert not (tmp_path / "~").exists()
