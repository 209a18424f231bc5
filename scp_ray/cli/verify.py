"""`scp-ray verify`"""

import typer

from scp_ray.cli import options
from scp_ray.quantities import typed_path


def verify(outs: options.Outs = None, data_dir: options.DataDir = None) -> None:
    """Re-check every stored set and certificate against its graph, and records against each other.

    It names each fault and then exits with 1. Only a certificate proves an optimum again. Graphs
    are looked for where the sweep found them, then in --data-dir, and never downloaded. A pack's
    results are also checked against their checksums.

    \b
    Examples:
      scp-ray verify
      scp-ray verify results colleagues-results
      scp-ray verify results --data-dir graphs
    """
    from scp_ray.verification.audit import audit, verdict

    found = audit(outs or [options.DEFAULT_OUT], typed_path(data_dir) if data_dir else None)
    print(verdict(found))
    if found.faults:
        raise typer.Exit(1)
