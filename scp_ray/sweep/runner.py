"""Run a sweep, or finish the sweeps that an OUT records."""

import shlex
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from typing import Any

import pyarrow as pa

from scp_ray.addresses import without_credentials
from scp_ray.errors import InputError
from scp_ray.messages import counted, note, warn
from scp_ray.results.budget import BUDGET, Budget, read_budget, save_budget
from scp_ray.results.checkpoints import CheckpointFiles
from scp_ray.results.folder import Folder, open_folder
from scp_ray.results.graph_finder import GraphFinder
from scp_ray.results.graph_hashes import read_hashes, save_hashes
from scp_ray.results.load import load_results, take
from scp_ray.results.plan import Plan, read_plans, save_plan
from scp_ray.results.record import FAILURES, Run
from scp_ray.results.schema import runs_of, to_records
from scp_ray.results.store import Store, open_store
from scp_ray.sweep.absent import Absent
from scp_ray.sweep.driver.agenda import Agenda
from scp_ray.sweep.driver.cluster import Cluster
from scp_ray.sweep.driver.connection import cluster_address
from scp_ray.sweep.driver.loop import Driver
from scp_ray.sweep.naming import named_apart
from scp_ray.sweep.outlook import closing_account, with_budget
from scp_ray.sweep.pending import Pending, due_runs, find_pending
from scp_ray.sweep.planning import check_data_dir, make_plan, with_options
from scp_ray.sweep.requests import requests_of, settings_of
from scp_ray.sweep.settings import SweepSettings
from scp_ray.sweep.status import PROGRESS
from scp_ray.sweep.tally import Tally
from scp_ray.sweep.trust import require_trusted, trust


class Sweep:
    """One command's work on a folder: a `new` plan, or else all the stored ones."""

    def __init__(
        self, folder: Folder, settings: SweepSettings, new: Plan | None, overrides: dict[str, Any]
    ) -> None:
        self.folder, self.settings, self._new, self._overrides = folder, settings, new, overrides
        self._cluster = Cluster(settings)
        self.searches = True  # or it only certifies

    @classmethod
    def of(cls, settings: SweepSettings) -> "Sweep":
        """The runs of `settings` that `settings.out` has no good enough record of."""
        return cls(open_folder(settings.out), settings, make_plan(settings), {})

    @classmethod
    def resuming(cls, out: str, **options: Any) -> "Sweep":
        """`options` are fields of SweepSettings: where and how to run.

        The stored address is not reused: a cluster seldom outlives the sweep that it ran.
        """
        plans = read_plans(folder := open_folder(out), strict=True)
        if not plans:
            raise InputError(
                f"{folder.location} holds no sweep to resume; `scp-ray sweep` starts one"
            )
        check_data_dir(options.get("data_dir"))
        last = [settings_of(plan) for plan in plans][-1]
        kept: dict[str, Any] = {"node_wait": last.node_wait}
        if bool(last.address) == bool(cluster_address(options.get("address"))):
            kept["jobs"] = last.jobs
        return cls(folder, SweepSettings(**kept | options, out=folder.location), None, options)

    @classmethod
    def certifying(cls, out: str, **options: Any) -> "Sweep":
        """Certifies the stored optima, and neither searches nor changes a plan."""
        sweep = cls.resuming(out, **options, certify=True)
        sweep.searches = False
        return sweep

    @property
    def command(self) -> str:
        """The one that goes on with this work."""
        words = ["scp-ray", "resume" if self.searches else "certify", self.folder.location]
        if address := self.settings.address:
            words += ["--address", without_credentials(address)]
        if only := self._overrides.get("only"):
            words += ["--only", ",".join(only)]
        return shlex.join(words)

    def survey(self, table: pa.Table) -> Pending:
        """What is to run, given the records. Refuses what cannot, and writes nothing to OUT."""
        self._stored = read_plans(self.folder)
        self.plans = self._with_overrides()
        # Attempts are ordered by number, because the clocks of a cluster need not agree.
        numbers = [*table["run_number"].to_pylist(), *(plan.run_number for plan in self.plans)]
        self._run_number = int(max(numbers, default=0)) + 1
        if new := self._new:
            asked = new.settings | {"address": cluster_address(self.settings.address)}
            new = named_apart(new, self.plans, table)
            self.plans = [replace(new, settings=asked, run_number=self._run_number)]
        self._hashes = read_hashes(self.folder)
        self.finder = GraphFinder(self.plans, self._hashes, **self._overrides)
        memory = self._cluster.default_memory
        self.budget = self._budget()
        funds = self.budget if self.searches else None
        self._only = self._overrides.get("only") or (funds.only if funds else ())
        pending = find_pending(
            self.plans, table, self.finder, memory, self.folder, funds, self._only
        )
        if not self.searches:
            pending = Pending(pending.planned, pending.instances, uncertified=pending.uncertified)
        if not (new or self.settings.trust or self.settings.dry_run):
            require_trusted(pending.programs(), self.folder.location)
        self._cluster.check(pending)
        for text in pending.read_otherwise.values():
            warn(text)
        return pending

    def run(self) -> Tally:
        assert not self.settings.dry_run
        tally = Tally()
        with (
            open_store(self.folder) as store,
            closing(CheckpointFiles(store)) as checkpoints,
            self._cluster,
        ):
            self.folder.delete(PROGRESS)  # a killed sweep's
            pending = self.survey(table := store.compact())
            finished = _finished_with_checkpoints(table, checkpoints)
            del table
            changed = [plan for plan in self.plans if plan.as_stored() not in self._stored]
            if self._overrides.get("only") or not self.searches:
                changed = []
            if changed or pending.has_work:
                store.migrate()
            self._record_plans(changed, checkpoints)
            if finished:  # a kill came after the record, unless some sweep is running it anew
                _remove(checkpoints, finished - due_runs(load_results(self.folder.address)))
            self._announce(pending, checkpoints)
            with closing(self.finder):
                if pending.has_work:
                    self._drive(pending, store, checkpoints, tally)
                    self.folder.delete(PROGRESS)
                    self._cluster.close()
                    store.compact()
                elif not self.searches:
                    tally.account = "No optimum of a tuned solver lacks its certificate."
            if self.searches and (self.budget or not self._new):
                self.folder.delete(BUDGET)
            # Only `resume` has met the files of all sweeps, and so knows which hashes are stale.
            kept = self._hashes if self._new or self._only else {}
            save_hashes(self.folder, kept | self.finder.hashes)
        tally.out = self.folder.address
        tally.held_back += len(pending.held_back) + len(pending.unfunded)
        return tally

    def _with_overrides(self) -> list[Plan]:
        """A timeout is a budget's own if one is given. Otherwise it takes the place of budgets."""
        plans, options = self._stored, dict(self._overrides)
        if self.settings.budget:
            options.pop("timeout", None)
        elif timeout := options.get("timeout"):
            timed = {"budget": None, "timeout": timeout}
            plans = [
                replace(plan, settings=plan.settings | timed)
                if plan.settings.get("budget")
                else plan
                for plan in plans
            ]
        return with_options(plans, options)

    def _budget(self) -> Budget | None:
        """A new one, or for `resume` what is left of one that was cut short."""
        settings, timeout = self.settings, self._overrides.get("timeout")
        if not settings.budget:
            goes_on = self.searches and not self._new and "timeout" not in self._overrides
            return read_budget(self.folder) if goes_on else None
        if self._new:
            timeout = settings.timeout if settings.timeout < settings.budget else None
            return Budget(settings.budget, timeout=timeout, sweep=self._run_number)
        return Budget(settings.budget, timeout=timeout, only=[*settings.only])

    def _drive(
        self, pending: Pending, store: Store, checkpoints: CheckpointFiles, tally: Tally
    ) -> None:
        absent, has_searches = Absent(pending, self.finder), bool(pending)
        budget = self.budget if has_searches or not self.searches else None
        again = with_budget(self.command, budget.seconds) if budget else self.command
        if budget and has_searches:
            save_budget(self.folder, budget)
        if absent.missing:
            why = f"no copy was found, and {' or '.join(dict.fromkeys(absent.missing.values()))}"
            note(absent.advice(absent.missing, why, again))
        elif absent.downloads.graphs:
            note(f"Not on this machine yet: {absent.downloads}")
        tally.foreseen, optima = set(absent.missing), pending.certificates
        work = pending, self.finder, self._cluster, store, checkpoints
        (driver := Driver(*work, self._run_number, tally, budget)).run()
        if tally.missing:
            note(absent.advice(tally.missing, next(iter(tally.missing.values())), again))
        if driver.agenda and has_searches:
            tally.account = self._account(driver.agenda, tally)
        elif driver.agenda:
            rest = f" For the others: {again}" * (tally.certified < optima)
            tally.account = (
                f"Certified {tally.certified} of {optima}, in {driver.agenda.budget}.{rest}"
            )
        if has_searches and (left := tally.uncertified.total()):
            note(f"Certified {tally.certified} of {tally.certified + left}; `resume` tries again")

    def _account(self, agenda: Agenda, tally: Tally) -> str:
        left = [each for each in agenda.open if tally.endings.get(each.run) not in FAILURES]
        tally.held_back += (untried := sum(not each.had for each in left))
        still_open = {each.run: each.saved for each in left}
        proved = tally.statuses["optimal"]
        return closing_account(agenda.budget, proved, untried, still_open, self.command)

    def _announce(self, pending: Pending, checkpoints: CheckpointFiles) -> None:
        for solver, count in pending.other_fingerprints.items():
            note(
                f"Keeping {counted(count, 'record')} made by another version of {solver} "
                "(its fingerprint differs); `sweep --rerun` replaces them"
            )
        if pending.certificates:
            note(f"Certifying {pending.certificates} of the stored optima")
        if len(pending) == pending.planned:
            note(f"Starting {counted(pending.planned, 'run')}")
        elif pending.graphs:
            note(f"Starting {len(pending)} of {pending.planned} runs; {pending.done} are done")
        elif self.searches and not pending.certificates:
            note(f"Nothing to run: {counted(pending.done, 'run')} already done")
        due = pending.due().items()
        if saved := sum(run in checkpoints and request.is_continuable for run, request in due):
            note(f"Continuing {saved} of them from a checkpoint")
        had_budget = any(plan.settings.get("budget") for plan in self.plans)
        if self.budget and self.budget.spent:
            note(f"Going on with a budget, of which {self.budget} are spent")
        elif had_budget and self.searches and not self.budget:
            note(f"A spent budget's runs go on only with a new one: {self.command} --budget TIME")

    def _record_plans(self, changed: list[Plan], checkpoints: CheckpointFiles) -> None:
        if self._new or self.settings.trust:
            asked = (each for plan in self.plans for each in requests_of(plan).values())
            trust([each.outside for each in asked if each.outside])
        if self.settings.rerun:  # before the plan, under which `resume` would continue them
            _remove(checkpoints, self.plans[0].runs())
        for plan in changed:
            save_plan(self.folder, plan)
            if plan.as_stored() != plan:
                note("Credentials are not stored with a sweep: give them again to go on with it")


def _finished_with_checkpoints(table: pa.Table, checkpoints: CheckpointFiles) -> set[Run]:
    if not checkpoints:
        return set()
    rows = [row for row, run in enumerate(runs_of(table)) if run in checkpoints]
    return {record.run for record in to_records(take(table, rows)) if record.is_finished}


def _remove(checkpoints: CheckpointFiles, runs: Iterable[Run]) -> None:
    for run in runs:
        checkpoints.remove(run)
    checkpoints.wait()
