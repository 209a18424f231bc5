"""What a sweep asks of one instance."""

from dataclasses import dataclass

from scp_ray.quantities import DEFAULT_CERTIFICATE_BYTES
from scp_ray.run.request import Request


@dataclass(frozen=True)
class Order(Request):
    """A request, and what the driver does around it. The options hold for tuned solvers alone."""

    split: bool = False
    certify: bool = False
    certificate_limit: int = DEFAULT_CERTIFICATE_BYTES

    @property
    def has_units(self) -> bool:
        """Whether it is a search that can be saved and split."""
        return self.is_tuned and not self.options.heuristic_only
