"""`scp-ray status`"""

import json

from scp_ray.cli import options


def status(out: options.Out = options.DEFAULT_OUT, as_json: options.Json = False) -> None:
    """Say whether a sweep is alive, what is done, running and to do, and the time used and left.

    \b
    Examples:
      scp-ray status
      scp-ray status s3://bucket/study --json
    """
    from scp_ray.sweep.status import describe, status_of

    found = status_of(out)
    print(json.dumps(vars(found)) if as_json else describe(found))
