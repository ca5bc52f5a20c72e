"""What a frame's bytecode tells about where it stands."""

from __future__ import annotations

import dis
from types import CodeType

_ENDS_FLOW = ("RETURN_VALUE", "RETURN_CONST", "RAISE_VARARGS", "RERAISE")
_ALWAYS_JUMPS = ("JUMP_FORWARD", "JUMP_ABSOLUTE", "JUMP_BACKWARD", "JUMP_BACKWARD_NO_INTERRUPT")
_LOADS_VARIABLE = ("LOAD_FAST", "LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF")
_JUMPS = {*dis.hasjrel, *dis.hasjabs}


def _effect(instruction: dis.Instruction, jump: bool) -> int:
    return dis.stack_effect(instruction.opcode, instruction.arg, jump=jump)


class Bytecode:
    def __init__(self, code: CodeType) -> None:
        self.code = code
        self.instructions = list(dis.get_instructions(code))
        self._positions = {each.offset: at for at, each in enumerate(self.instructions)}
        self._depths = self._follow_flow()

    def _follow_flow(self) -> dict[int, int]:
        """The depth of the value stack before each instruction, by its position."""
        handlers = getattr(dis.Bytecode(self.code), "exception_entries", ())
        paths = [(0, 0), *((each.target, each.depth + 1 + each.lasti) for each in handlers)]
        depths: dict[int, int] = {}
        while paths:
            offset, depth = paths.pop(0)
            for at in range(self._positions[offset], len(self.instructions)):
                if at in depths:
                    break
                instruction, depths[at] = self.instructions[at], depth
                if instruction.opcode in _JUMPS:
                    paths.append((instruction.argval, depth + _effect(instruction, True)))
                if instruction.opname in _ENDS_FLOW + _ALWAYS_JUMPS:
                    break
                # A generator begins by dropping a value that no instruction pushed.
                depth = max(0, depth + _effect(instruction, False))
        return depths

    def position(self, offset: int) -> int:
        while offset > 0 and offset not in self._positions:
            offset -= 2
        return self._positions.get(offset, 0)

    def stack_at(self, offset: int) -> tuple[int, int]:
        """How many values the instruction leaves alone, and how many there are in all."""
        first = last = self.position(offset)
        if self.instructions[first].opname == "PRECALL":
            last += 1
        elif self.instructions[first - 1].opname == "PRECALL":
            first -= 1
        total = min(self._depths.get(first, 0), self.code.co_stacksize)
        effect = sum(_effect(each, False) for each in self.instructions[first:last + 1])
        return max(0, min(total, total + effect) - 1), total

    def enters_context(self, offset: int) -> bool:
        return self.instructions[self.position(offset)].opname in ("BEFORE_WITH", "SETUP_WITH")

    def unreleased(self, offset: int) -> list[tuple[str, ...]]:
        """The `a.b` of each `a.b.acquire` before `offset` that no `a.b.release` has followed."""
        taken: list[tuple[str, ...]] = []
        path: tuple[str, ...] = ()
        for instruction in self.instructions[:self.position(offset)]:
            name, operation = instruction.argval, instruction.opname
            if operation not in ("LOAD_ATTR", "LOAD_METHOD"):
                is_load = operation.startswith(_LOADS_VARIABLE)
                path = (name[-1] if isinstance(name, tuple) else name,) if is_load else ()
            elif path and name == "acquire":
                taken.append(path)
            elif name == "release" and path in taken:
                taken.remove(path)
            elif path:
                path += (name,)
        return taken
