"""Cuts a step into stages that overlap: while one vector of designs is in the last, the next is in the one before.

A step is mostly one chain in which each operation waits for the last, and a processor looks too few instructions
ahead to fill those waits with the next vector's work. So one turn of the loop holds every stage, each for another
vector, with their operations taken in turn. This is software pipelining (Lam, 1988). It changes no result.
"""

from collections import defaultdict

from noria.dispatch.lanes.values import Value

STAGES = 4
"""With fewer, long steps wait. With more, what the stages hand on no longer fits in the registers."""

_CYCLES = {"add": 3, "sub": 3, "mul": 3, "ceil": 3, "floor": 3, "div": 13}
"""The usual wait for a result. All other operations take one cycle."""


def staged(values: list[Value], count: int) -> dict[Value, int]:
    """The stage of each operation that differs by design and step, in the order in which they are written."""
    starts: dict[Value, int] = {}
    users = defaultdict(list)
    for value in (it for it in values if it.by_lane and it.by_step and it.op != "remembered"):
        starts[value] = max((starts[arg] + _cycles(arg) for arg in value.args if arg in starts), default=0)
        for arg in value.args:
            users[arg].append(value)
    # What is worked out as late as it can be holds a register for the least time.
    for value in reversed(starts):
        if users[value]:
            starts[value] = min(starts[user] for user in users[value]) - _cycles(value)
    length = max(starts.values(), default=0) + 1
    stages = [[value for value in starts if starts[value] * count // length == at] for at in range(count)]
    turns = {
        value: (place / len(own), -at) for at, own in enumerate(stages) for place, value in enumerate(own)
    }
    return {value: -turns[value][1] for value in sorted(turns, key=turns.__getitem__)}


def _cycles(value: Value) -> int:
    return _CYCLES.get(value.op, 1)
