"""The `scp-ray` command, which keeps a list of the tasks that it knows to be running.

The driver hears of a start a moment after it. A task that is lost before then counts as never
started, so a test that wants a loss must wait for that news, however long it takes.
"""

import json
import os
from pathlib import Path

from scp_ray.cli.app import main
from scp_ray.sweep.driver.flight import Flight


def read_posts(flight, *lost, honest=Flight.read_posts, **options):
    snapshots = honest(flight, *lost, **options)
    running = [task.assignment for task in flight if task.node and not task.is_recalled]
    draft = Path(os.environ["SABOTAGE"], "heard.draft")
    draft.write_text(json.dumps([(each.run.s, each.turn.role.name.lower()) for each in running]))
    draft.replace(draft.with_suffix(".json"))
    return snapshots


if __name__ == "__main__":
    Flight.read_posts = read_posts
    main()
