"""One search on several threads. Each turn has a state of its own, as a state has one writer."""

import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from scp_solver.question import Question
from scp_solver.runtime import progress
from scp_solver.runtime.state import RunState, new_state, request_pause, request_stop
from scp_solver.standing import begin_run, read_standing, show_standing
from scp_solver.units.ledger import Ledger
from scp_solver.units.remainder import Remainder
from scp_solver.units.turn import Turn

_POLL_SECONDS = 0.02


def run_on_threads(
    take: Callable[[Turn, RunState], Remainder | None],
    state: RunState,
    question: Question,
    start: Remainder | None,
    keep: Callable[[Remainder], None] | None,
) -> Remainder | None:
    """Have turns taken until the run ends, and show how it stands in `state`."""
    ledger, kept_at = Ledger(start, question.seconds), time.monotonic()
    running: dict[Future[Remainder | None], tuple[Turn, RunState]] = {}
    pool = ThreadPoolExecutor(question.threads, "search")

    def lend() -> bool:
        turn = ledger.lend(question.threads, state.seconds)
        if turn:
            own = new_state(state.sets.shape[1])
            begin_run(own, question.seconds, question.nodes, turn.start)
            running[pool.submit(take, turn, own)] = turn, own
        return turn is not None

    try:
        lend()  # also with no time left, for a first set
        while running:
            done, _ = wait(running, _POLL_SECONDS, FIRST_COMPLETED)
            size_before, is_stopping = state.best_size, progress.expired(state)
            for future in done:
                remainder = future.result()
                turn, own = running.pop(future)
                if ledger.settle(turn, remainder):
                    show_standing(state, read_standing(own))
                    return remainder
            if done and (standing := ledger.standing(state.seconds)):
                show_standing(state, standing)
            for turn, own in running.values():
                if is_stopping or not ledger.awaits(turn):
                    request_stop(own)
                elif state.best_size > size_before:
                    request_pause(own)
            while not is_stopping and len(running) < question.threads:
                if not lend():
                    _ask_for_work(list(running.values()))
                    break
            if keep and time.monotonic() - kept_at >= question.keep_seconds:
                kept_at = time.monotonic()
                if remainder := ledger.remainder(state.seconds):
                    keep(remainder)
        return ledger.remainder(state.seconds)
    except MemoryError:
        for _, own in running.values():
            if own.best_size > state.best_size:
                show_standing(state, read_standing(own))
        raise
    finally:
        for _, own in running.values():
            request_stop(own)
        pool.shutdown()


def _ask_for_work(running: list[tuple[Turn, RunState]]) -> None:
    """A thread is idle, so those that have searched for a while hand back what they have left."""
    for turn, own in running:
        if own.seconds - (turn.start.seconds if turn.start else 0) >= _POLL_SECONDS:
            request_pause(own)
