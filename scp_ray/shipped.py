"""Where the project's own files are."""

from pathlib import Path

import scp_solver

_PACKAGE = Path(__file__).absolute().parent
PACKAGES = (_PACKAGE, Path(scp_solver.__file__).absolute().parent)
# Inside the package once it is installed, else beside it.
CONFIGS = (_PACKAGE if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent) / "configs"
_JOB_SCRIPTS = CONFIGS / "cluster" if CONFIGS.parent == _PACKAGE else _PACKAGE.parent / "scripts"
TEMPLATES = {
    "slurm": _JOB_SCRIPTS / "slurm-sweep.sbatch",
    "slurm-array": _JOB_SCRIPTS / "slurm-array.sbatch",
    "kuberay": CONFIGS / "cluster" / "kuberay-job.yaml",
    "outside-solvers": CONFIGS / "outside-solvers.toml",
    **{file.stem: file for file in sorted(CONFIGS.glob("experiments/*.toml"))},
}
