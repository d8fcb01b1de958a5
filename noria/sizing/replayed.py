"""Work on a batch that has been run and billed, recorded once for all batches of a plant."""

from collections.abc import Callable, Mapping
from typing import Generic

from noria.base.arrays import Array
from noria.base.replay import Answer, Replay
from noria.dispatch.designs import Designs
from noria.dispatch.operation import Operation


class Replayed(Generic[Answer]):
    """`work(designs, operation, *others)`, where the others are tables of columns. It sees no meters."""

    def __init__(self, work: Callable[..., Answer]) -> None:
        def of_tables(
            count: int, sizes: dict, flows: dict, starts: dict, ends: dict, *others: dict
        ) -> Answer:
            return work(Designs(count, sizes), Operation(flows, starts, ends, solver=""), *others)

        self.replay = Replay(of_tables)

    def __call__(self, designs: Designs, operation: Operation, *others: Mapping[str, Array]) -> Answer:
        levels = operation.start_levels, operation.end_levels
        return self.replay(designs.count, designs.sizes, operation.flows, *levels, *others)
