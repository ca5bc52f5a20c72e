"""Infers waits for the GIL, which Python code cannot see, from two kinds of evidence.

A thread that wants the GIL from one that computes gets it only after a whole switch interval. So
if the sampler itself was kept waiting that long, then so was every other thread that ran since the
sampler's last turn. And a thread that comes back late from a timed wait, while another computed,
was waiting for that one.

A thread computes if it uses the processor, or if it stands at an instruction that calls nothing:
only pre-emption can have stopped it there. The second holds on a busy machine too.
"""

from __future__ import annotations

import sys

from .. import format as f
from ..opcodes import load_opcodes
from .cpu_clocks import cpu_clock
from .ring import now

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType

    from .stream import Actor, Stream

_WAIT, _TAKE = f.EVENT_GIL_WAIT | f.INFERRED, f.EVENT_GIL_TAKE | f.INFERRED
#: After the first, a thread is taken to be in a call. After the second, nothing is claimed.
_IN_CALL = f.EVENT_GIL_DROP | f.INFERRED
_GOES_ON = _IN_CALL | 1 << 8
#: A timer may be this late by itself.
_LEAST_LATENESS_NS = 1e6
_CALLS_NOTHING = ("JUMP", "POP_JUMP", "RESUME", "LOAD_FAST", "STORE_FAST", "LOAD_CONST", "POP_TOP")
#: For how many of the sampler's turns a pre-empted thread is taken to go on computing.
_TURNS_OF_TRUST = 3
#: Threads that can be pre-empted seldom keep another waiting for more switch intervals than this.
_MOST_INTERVALS = 10


def _explains(holder: Actor, cpu_gain: int, wait: int) -> bool:
    """Whether a thread's computing accounts for another's wait. If not, the machine was busy."""
    intervals = wait / (sys.getswitchinterval() * 1e9)
    return cpu_gain >= wait / 2 or (holder.computes > 0 and 0.8 <= intervals <= _MOST_INTERVALS)


class GilInference:
    def __init__(self, stream: Stream) -> None:
        self.stream, self.read_cpu = stream, cpu_clock()
        self.has_gil = getattr(sys, "_is_gil_enabled", lambda: True)
        self._held_until = 0
        names = load_opcodes().opmap.items()
        self._plain = {number for name, number in names if name.startswith(_CALLS_NOTHING)}

    def look_at(self, thread: Actor, top: FrameType, at: int) -> bool:
        """Takes the sampler's readings of a thread. Returns whether it has run since the last."""
        used, offset = self.read_cpu(thread.ident, thread.tid), top.f_lasti
        thread.cpu_gain = used - thread.cpu if used > thread.cpu >= 0 else 0
        has_moved, thread.place = (id(top), offset) != thread.place, (id(top), offset)
        thread.cpu, thread.read_at = used, at
        is_preempted = offset < 0 or top.f_code.co_code[offset] in self._plain
        thread.computes = _TURNS_OF_TRUST if is_preempted else max(0, thread.computes - 1)
        return thread.cpu_gain > 0 or has_moved or is_preempted

    def _hold(self, holder: Actor, start: int, end: int) -> None:
        start = max(start, self._held_until)
        if start < end:
            self._held_until = end
            self.stream.ring.emit_at(start, _TAKE, holder.id)
            self.stream.ring.emit_at(end, _GOES_ON, holder.id)

    def after_turn(self, ran: list[Actor], start: int, due: int, end: int) -> Actor | None:
        """The sampler wanted the GIL at `due`, and got it at `end`. Returns who kept it, if known.

        `ran` are the threads that have run since `start`, and are in no recorded wait.
        """
        interval = sys.getswitchinterval() * 1e9
        if not ran or end - due < 0.8 * interval or not self.has_gil():
            return None
        holder = max(ran, key=lambda thread: (thread.cpu_gain, thread.computes))
        if not _explains(holder, holder.cpu_gain, end - due):
            return None
        if len(ran) > 1:
            self._hold(holder, start, end)
        emit_at = self.stream.ring.emit_at
        for thread in ran:
            if thread is holder:
                continue
            if not thread.computes and thread.cpu_gain <= holder.cpu_gain / 4:
                emit_at(start, _IN_CALL, thread.id)
            emit_at(end - int(min(end - due, 0.9 * (end - start))), _WAIT, thread.id)
            emit_at(end, _GOES_ON, thread.id)
        return holder

    def after_wait(self, waiter: Actor, due: int) -> None:
        """Call on a thread whose timed wait has just run out."""
        end = now()
        if end - due < _LEAST_LATENESS_NS or not self.has_gil():
            return
        others = [each for each in list(self.stream.threads.values()) if not each.is_waiting]
        gains = {each: self.read_cpu(each.ident, each.tid) - each.cpu for each in others}
        gains.pop(waiter, None)
        holder = max(gains, key=lambda each: (gains[each], each.computes), default=None)
        if not holder:
            return
        # What it gained in the sampler's latest turn counts too, if that ended only just now.
        gain = gains[holder] + (holder.cpu_gain if holder.read_at > due else 0)
        if _explains(holder, gain if holder.cpu >= 0 else 0, end - due):
            self._hold(holder, due, end)
            self.stream.ring.emit_at(due, _WAIT, waiter.id)
            self.stream.ring.emit_at(end, _GOES_ON, waiter.id)
