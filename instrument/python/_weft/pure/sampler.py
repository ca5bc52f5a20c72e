"""The pure agent's one thread. It samples stacks and CPU time, and sees the recorder stop."""

from __future__ import annotations

import _signal  # pyright: ignore[reportMissingImports]
import _thread
import os
import sys
import time

from .. import format as f
from ..process import native_id, unpatched
from .gil import GilInference
from .ring import get_ident, now, try_lock, unlock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Callable

    from .stream import Actor, Stream

# Not a round number, so that it does not fall into step with the program's own timers.
_PAUSE = 0.0097
#: While threads queue for the GIL, it looks at nearly every hand-off.
_SHORT_PAUSE = 0.0005
_TURNS_PER_CPU_EVENT = 5
#: A pause is at least this many times the work of a turn, however many threads there are.
_PAUSE_PER_WORK = 20

current_frames = sys._current_frames


class Sampler:
    def __init__(self, stream: Stream, safely: Callable[..., float | None]) -> None:
        self.stream, self.gil, self._safely = stream, GilInference(stream), safely
        self.ident = self._native_id = self._turns = 0
        self._start_thread = unpatched(_thread, "start_new_thread")
        self._new_lock = unpatched(_thread, "allocate_lock")
        self._stopping, self._running = self._new_lock(), self._new_lock()

    def start(self) -> None:
        if not self.stream.ring.is_open or not try_lock(self._running, False):
            return
        try_lock(self._stopping, False)
        try:
            self._start_thread(self._run, ())
        except RuntimeError:
            # Python is shutting down, or the process may have no more threads.
            unlock(self._running)

    def stop(self) -> None:
        """Returns when the thread no longer counts among those of the process."""
        if not self._running.locked():
            return
        if self._stopping.locked():
            unlock(self._stopping)
        if get_ident() == self.ident or not try_lock(self._running, True, 1):
            return
        unlock(self._running)
        give_up_at = now() + 10**8
        while os.path.exists(f"/proc/self/task/{self._native_id}") and now() < give_up_at:
            os.sched_yield()

    def _run(self) -> None:
        self.ident, self._native_id = get_ident(), native_id()
        # A signal that landed here would not interrupt the main thread's wait.
        if hasattr(_signal, "pthread_sigmask"):
            _signal.pthread_sigmask(_signal.SIG_BLOCK, _signal.valid_signals())
        pause, start = _PAUSE, now()
        try:
            while self.stream.ring.is_open:
                due = now() + int(pause * 1e9)
                if try_lock(self._stopping, True, pause):
                    break
                end = now()
                pause = self._safely(self._take_turn, start, due, end) or _PAUSE
                start = end
        finally:
            self.ident = 0
            unlock(self._running)

    def _take_turn(self, start: int, due: int, end: int) -> float:
        """Returns the pause before the next."""
        stream, tops, work_began = self.stream, current_frames(), time.thread_time()
        # This frame is among them, and would keep them all alive in a cycle.
        del tops[self.ident]
        threads = [each for each in list(stream.threads.values()) if each.ident in tops]
        active = [each for each in threads if not each.is_waiting or each.step]
        ran = [each for each in active if self.gil.look_at(each, tops[each.ident], end)]
        ran = [each for each in ran if not each.is_waiting]
        holder = self.gil.after_turn(ran, start, due, end)
        for thread in active:
            # Besides what computes: a step that is stuck in a call.
            if thread is holder or thread.step or thread.cpu_gain > (end - start) / 10:
                # After a suspension, one sample cannot speak for all the time that has passed.
                weight = min(end - start, max(5 * _PAUSE * 1e9, 2 * thread.cpu_gain))
                stack = stream.stack_of(stream.frames(thread, tops[thread.ident]))
                if stack:
                    stream.ring.emit_value(f.EVENT_SAMPLE, thread.id, stack, 0, weight, end)
        self._turns += 1
        if self._turns % _TURNS_PER_CPU_EVENT == 0:
            for thread in threads:
                self.record_cpu(thread)
        stream.ring.flush()
        work = time.thread_time() - work_began
        if holder and len(ran) > 1:
            return max(_SHORT_PAUSE, work)
        return max(_PAUSE, _PAUSE_PER_WORK * work)

    def record_cpu(self, thread: Actor) -> None:
        if thread.cpu > thread.recorded_cpu:
            thread.recorded_cpu = thread.cpu
            self.stream.ring.emit_value(f.EVENT_CPU, thread.id, 0, 0, thread.cpu, thread.read_at)
