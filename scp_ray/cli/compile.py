"""`scp-ray compile`"""

from scp_ray.errors import InputError
from scp_ray.messages import counted, printable
from scp_solver.problems import SOLVERS


def compile() -> None:
    """Compile every kernel ahead of use, such as for a container's image.

    \b
    Examples:
      scp-ray compile
      SCP_RAY_CACHE_DIR=/opt/cache scp-ray compile
    """
    from scp_ray.kernels import load_all_kernels
    from scp_solver.runtime.cache_folder import preferred_root
    from scp_solver.runtime.jit import loaded_variants
    from scp_solver.runtime.kernel_cache import is_kept
    from scp_solver.runtime.target import own_target

    load_all_kernels(SOLVERS, certifying=True, listing=True)
    variants = loaded_variants()
    if not all(is_kept(each.file) for each in variants):
        raise InputError(
            f"cannot keep kernels in {preferred_root()}; SCP_RAY_CACHE_DIR can name another place"
        )
    print(printable(f"{counted(len(variants), 'kernel')} for {own_target().cpu} are ready"))
