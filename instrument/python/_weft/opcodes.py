"""Describes this Python's bytecode to callees.c, which names the C function that a frame calls.

Each opcode gets three bytes: what it was before being specialised, the units of cache after it,
and a letter for its meaning. A capital means that the name's index is the argument halved.

    c, k, e  a call: plain, with keywords, with *arguments     p  3.11's prelude to a call
    g, a, v  loads a global, an attribute, a local variable    0  has no bearing on what is called
    f  as e, with a slot for keywords even if there are none   w  as v, second of a fused pair
    j  jumps      x  extends an argument      -  anything else      ?  cannot be decoded
"""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MEANINGS = {
    "c": "CALL CALL_FUNCTION CALL_METHOD",
    "k": "CALL_KW CALL_FUNCTION_KW",
    "e": "CALL_FUNCTION_EX",
    "p": "PRECALL",
    "g": "LOAD_NAME LOAD_GLOBAL",
    "a": "LOAD_ATTR LOAD_METHOD",
    "v": "LOAD_FAST LOAD_FAST_CHECK LOAD_FAST_BORROW",
    "w": "LOAD_FAST_LOAD_FAST LOAD_FAST_BORROW_LOAD_FAST_BORROW STORE_FAST_LOAD_FAST",
    "0": "PUSH_NULL",
    "x": "EXTENDED_ARG",
}


def load_opcodes() -> Any:
    """The `opcode` module, which is not left among those that the program sees."""
    before = set(sys.modules)
    import opcode

    for name in set(sys.modules) - before:
        if "opcode" in name:
            del sys.modules[name]
    return opcode


def opcode_table() -> bytes:
    opcode = load_opcodes()
    meanings = {name: letter for letter, names in _MEANINGS.items() for name in names.split()}
    if sys.version_info >= (3, 11):
        meanings.update(LOAD_GLOBAL="G", LOAD_DEREF="v")
    if sys.version_info >= (3, 12):
        meanings.update(LOAD_ATTR="A")
    if sys.version_info >= (3, 14):
        meanings.update(CALL_FUNCTION_EX="f")
    specialised = getattr(opcode, "_specialized_opmap", None)
    if specialised is None:
        # Before 3.13 they take the free numbers in order.
        free = (number for number, name in enumerate(opcode.opname) if name.startswith("<"))
        specialised = dict(zip(getattr(opcode, "_specialized_instructions", ()), free))
    caches = getattr(opcode, "_inline_cache_entries", {})
    jumps = {*opcode.hasjrel, *opcode.hasjabs}

    table = bytearray(b"\0\0?" * 256)
    for name, number in opcode.opmap.items():
        if number > 255 or name.startswith(("INSTRUMENTED", "ENTER_EXECUTOR")):
            continue
        units = caches[number] if isinstance(caches, list) else caches.get(name, 0)
        meaning = "j" if number in jumps else meanings.get(name, "-")
        variants = getattr(opcode, "_specializations", {}).get(name, ())
        for each in (number, *(specialised[variant] for variant in variants)):
            table[3 * each:3 * each + 3] = number, units, ord(meaning)
    return bytes(table)
