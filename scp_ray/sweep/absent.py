"""The graphs that a sweep needs and this machine lacks, and how to get them."""

from collections.abc import Collection

from scp_ray.benchmarks.store import DownloadEstimate
from scp_ray.messages import counted
from scp_ray.results.graph_finder import GraphFinder
from scp_ray.sweep.pending import Pending


class Absent:
    """It reads no graph, and asks no server."""

    def __init__(self, pending: Pending, finder: GraphFinder) -> None:
        entries = []
        self.missing: dict[str, str] = {}
        """Those that no download will bring, each with the reason."""
        self.is_offline = False
        for key in pending.graphs | pending.uncertified:
            store, entry = finder.store(key), finder.entry(key)
            if not store.is_local(entry):
                entries.append(entry)
                if not entry.url:
                    self.missing[entry.name] = "no address is known"
                elif store is finder.store(key, download=False):
                    self.missing[entry.name] = "downloads are off (--offline)"
                    self.is_offline = True
        self.downloads = DownloadEstimate(entries)

    def __str__(self) -> str:
        return f"{self.downloads}" + " (offline, they will be missing)" * self.is_offline

    def advice(self, names: Collection[str], why: str, resume: str) -> str:
        """`resume` is the command that goes on."""
        listed = ", ".join(list(names)[:3]) + ", ..." * (len(names) > 3)
        download = " --no-offline" if self.is_offline else ", perhaps with --mirror URL"
        return (
            f"Missing: {counted(len(names), 'graph')} ({listed}): {why}.\n"
            f"With copies in DIR, run: {resume} --data-dir DIR\n"
            f"To download them, run: {resume}{download}"
        )
