"""The compiler of a step, against the same arithmetic done by NumPy one step after another."""

import operator

import numpy as np
import pytest

from noria.dispatch.lanes import machine, source
from noria.dispatch.lanes.memory import Memory
from noria.dispatch.lanes.program import Program
from noria.dispatch.lanes.values import Recording, clip, floor, maximum, minimum, where

STEPS = 11
RING = np.arange(STEPS) % 3
PAIRS = (operator.add, operator.sub, minimum, maximum, lambda a, b: a * clip(b, -1.5, 0.7))


def random_step(seed, sizes, series, cells):
    """The flows and the new cells. Late operations read early values, so that stages must hand them on."""
    rng = np.random.default_rng(seed)
    known = [*sizes, *cells, *(sizes[0] * each for each in series)]
    masks = [known[-1] < cells[0], sizes[0] < sizes[1], series[0] > 0.5]
    for _ in range(40):
        a, b, c = known[-1], *(known[at] for at in rng.integers(len(known), size=2))
        chance = rng.random()
        if chance < 0.2:
            masks.append((a < b) | masks[rng.integers(len(masks))])
            known.append(where(masks[rng.integers(len(masks))], a, c + 0.1))
        elif chance < 0.35:
            known.append(floor(a * 3.0) * 0.3 - series[rng.integers(len(series))])
        else:
            known.append(PAIRS[rng.integers(len(PAIRS))](a, b))
    flows = {"late": known[-1] + cells[1], "early": known[9] + sizes[1], "old": cells[0], "size": sizes[1]}
    handed = cells[0] if seed % 2 else clip(known[12], -5.0, 5.0)
    return flows, [clip(known[8], -5.0, 5.0), handed, clip(known[-2], -5.0, 5.0)]


def by_numpy(seed, sizes, series, steps):
    levels, ring = np.zeros((2, sizes.shape[1])), np.zeros((3, sizes.shape[1]))
    totals = {}
    for t in steps:
        flows, after = random_step(seed, list(sizes), list(series[:, t]), [*levels, ring[RING[t]]])
        totals = {name: totals.get(name, 0.0) + flow for name, flow in flows.items()}
        levels, ring[RING[t]] = np.array([np.broadcast_to(it, len(ring[0])) for it in after[:2]]), after[2]
    return totals, levels


@pytest.mark.parametrize(
    ("seed", "lanes", "fuses"), [(seed, 4 + seed // 3 % 2 * 4, seed % 3) for seed in range(8)]
)
def test_every_design_of_any_batch_gets_numpys_result_to_the_last_bit(seed, lanes, fuses, monkeypatch):
    monkeypatch.setattr(machine, "register_lanes", lambda: lanes)
    monkeypatch.setattr(source, "has_feature", lambda name: fuses and machine.has_feature(name))
    rng, recording = np.random.default_rng(seed), Recording()
    series = rng.random((2, STEPS))
    cells = [Memory(recording), Memory(recording), Memory(recording, RING)]
    sizes = [recording.value("size", detail=name) for name in "ab"]
    flows, after = random_step(seed, sizes, list(series), [cell.before for cell in cells])
    for cell, amount in zip(cells, after, strict=True):
        cell.keep(amount)
    program = Program(recording, STEPS, flows, cells[:2])
    # Fewer designs than stages, whole blocks, and blocks with too few left over to make another.
    for count, first, stop in ((1, 0, STEPS), (17, 4, 5), (64, 0, STEPS), (69, 2, 9), (300, 0, STEPS)):
        columns = rng.uniform(0, 2, (2, count))
        table = program.table(dict(zip("ab", columns, strict=True)), count)
        table = program.run(table, first, stop, threads=2)
        totals, levels = by_numpy(seed, columns, series, range(first, stop))
        np.testing.assert_array_equal(table[:2], levels)
        for name, total in program.flows(table).items():
            np.testing.assert_array_equal(total, totals[name])
