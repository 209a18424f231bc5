"""`scp-ray template`"""

from typing import Annotated

import typer

from scp_ray.errors import InputError
from scp_ray.messages import unknown_name
from scp_ray.shipped import TEMPLATES


def template(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"{', '.join(TEMPLATES)}.")],
) -> None:
    """Print a shipped file, to save and adapt.

    slurm runs one Ray across an allocation, slurm-array one shard in each job of an array, and
    kuberay a RayJob on Kubernetes. outside-solvers declares the published solvers, and the rest
    are the configs of experiments.

    \b
    Examples:
      scp-ray template slurm-array > sweep.sbatch
      scp-ray template outside-solvers > solvers.toml
    """
    if name.lower() not in TEMPLATES:
        raise InputError(unknown_name("template", name, TEMPLATES))
    print(TEMPLATES[name.lower()].read_text(encoding="utf-8"), end="")
