"""One search on several threads. Each turn has a state of its own, as a state has one writer."""

import mmap
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread

from scp_solver.question import Question
from scp_solver.runtime import progress
from scp_solver.runtime.state import RunState, new_state, request_pause, request_stop
from scp_solver.standing import begin_run, read_standing, show_standing
from scp_solver.units.ledger import Ledger
from scp_solver.units.remainder import Keep, Remainder
from scp_solver.units.turn import Turn

Take = Callable[[Turn, RunState, Keep | None], Remainder | None]

_POLL_SECONDS = 0.02
_ROOM = 1 << 28  # bytes of address space: a thread's stack and heap, and as much for the search


class Threads:
    """Has turns taken until the search ends, and shows how it stands in `state`.

    A turn that gets no thread, or too little memory, is taken back, and fewer run from then on.
    """

    def __init__(
        self, take: Take, state: RunState, question: Question, start: Remainder | None
    ) -> None:
        self._take, self._state, self._question = take, state, question
        self._ledger, self._most = Ledger(start, question.seconds), question.threads
        self._running: dict[int, tuple[Turn, RunState, Thread]] = {}
        self._ended: SimpleQueue[tuple[int, Remainder | BaseException | None]] = SimpleQueue()

    def run(self, keep: Keep | None) -> Remainder | None:
        try:
            has_ended, remainder = self._take_turns(keep)
        finally:
            for _, own, _ in self._running.values():
                request_stop(own)
            for _, _, thread in self._running.values():
                thread.join()
        # Looking at the clock comes first, as that is what marks the run as cut short.
        if (remainder and progress.expired(self._state)) or has_ended:
            return remainder
        if remainder and keep:  # memory may run out even so
            keep(remainder)
        return self._take(Turn(remainder), self._state, keep)

    def _take_turns(self, keep: Keep | None) -> tuple[bool, Remainder | None]:
        """Whether a turn ended the search, and what is left. Else it was stopped, or is alone."""
        state, kept_at = self._state, time.monotonic()
        self._lend()  # also with no time left, for a first set
        while self._running:
            size_before = state.best_size
            with suppress(Empty):
                number, outcome = self._ended.get(timeout=_POLL_SECONDS)
                if isinstance(outcome, BaseException):
                    self._take_back(number, outcome)
                elif self._settle(number, outcome):
                    return True, outcome
            self._steer(progress.expired(state), state.best_size > size_before)
            if keep and time.monotonic() - kept_at >= self._question.keep_seconds:
                kept_at = time.monotonic()
                if remainder := self._ledger.remainder(state.seconds):
                    keep(remainder)
        return False, self._ledger.remainder(state.seconds)

    def _lend(self) -> bool:
        """Start a turn, if there is one."""
        question, state = self._question, self._state
        if not (turn := self._ledger.lend(self._most, state.seconds)):
            return False
        try:
            # Where the last of a limit is used up, a new thread can end the process.
            mmap.mmap(-1, _ROOM, mmap.MAP_PRIVATE, prot=0).close()
            own = new_state(state.sets.shape[1])
            begin_run(own, question.seconds, question.nodes, turn.start)
            thread = Thread(target=self._work, args=(turn, own), name="search")
            thread.start()
            self._running[turn.number] = turn, own, thread
        except (OSError, RuntimeError, MemoryError):
            self._ledger.take_back(turn)
            self._most = len(self._running)
        return True

    def _work(self, turn: Turn, own: RunState) -> None:
        try:
            self._ended.put((turn.number, self._take(turn, own, None)))
        except BaseException as error:
            self._ended.put((turn.number, error))

    def _join(self, number: int) -> tuple[Turn, RunState]:
        turn, own, thread = self._running.pop(number)
        thread.join()
        return turn, own

    def _settle(self, number: int, remainder: Remainder | None) -> bool:
        turn, own = self._join(number)
        is_final = self._ledger.settle(turn, remainder)
        standing = read_standing(own) if is_final else self._ledger.standing(self._state.seconds)
        if standing:
            show_standing(self._state, standing)
        return is_final

    def _take_back(self, number: int, error: BaseException) -> None:
        turn, own = self._join(number)
        if not isinstance(error, MemoryError):
            raise error
        error.__traceback__ = None  # it holds the turn's memory
        progress.publish(self._state, read_standing(own).members)
        self._ledger.take_back(turn)
        self._most = len(self._running)

    def _steer(self, is_stopping: bool, has_better_set: bool) -> None:
        for turn, own, _ in self._running.values():
            if is_stopping or not self._ledger.awaits(turn):
                request_stop(own)
            elif has_better_set:
                request_pause(own)
        while not is_stopping and len(self._running) < self._most:
            if not self._lend():
                self._ask_for_work()
                break

    def _ask_for_work(self) -> None:
        """A core is idle, so turns that have searched for a while hand back what they have left."""
        for turn, own, _ in self._running.values():
            if own.seconds - (turn.start.seconds if turn.start else 0) >= _POLL_SECONDS:
                request_pause(own)
