"""Writes a recorded step as vector instructions, in LLVM's language.

The source depends on the plant's shape alone, not on its numbers, so plants of one shape share their code.
Every lane goes through the same instructions, and each is rounded as written: a design's result depends neither on
its neighbours nor on the processor.
"""

from typing import NamedTuple

from noria.dispatch.lanes.machine import has_feature
from noria.dispatch.lanes.stages import staged
from noria.dispatch.lanes.values import MASKS, Value

BLOCK = 64
"""Designs that go through the year together: enough to hide each step's wait for the last, few enough for the cache."""

ALIGNMENT = 64
"""The table and the stack start at a multiple of so many bytes: a cache line. A vector that is put aside across
the end of a page would halve the speed."""


class Layout(NamedTuple):
    lanes: int
    """Designs in one vector, which may fill several of the processor's registers."""
    stages: int
    """Vectors that are within a step at once. A table must have at least so many."""
    values: list[Value]
    rows: dict[Value, int]
    """Where the table holds what is remembered, the sizes, and what follows from the sizes alone."""
    width: int
    totals: dict[Value, int]
    """The rows to which values are added in each step."""
    traced: list[Value]
    """The values whose first lane is written out in each step."""


def source(layout: Layout) -> str:
    """LLVM source that takes each block of vectors through the steps, and each step through the block.

    `%column.0` is the vector in the first stage, and `%t.0` its step. Each later stage has those that the stage
    before it had a turn ago. A stage that has no vector yet, or none any more, works on a `%spare` one.
    """
    writer, lanes, stages = _Writer(layout), layout.lanes, layout.stages
    start, before, each_vector = writer.start(), writer.before_the_first_step(), writer.step()
    vector, column = writer.vector, f"[{layout.width} x {writer.vector}]"
    each_step, handed_on = writer.each_step, writer.handed_on
    entering = "\n".join(
        f"  {name}.step = phi {kind} [{first}, %block], [{last}, %step.done]"
        for name, (kind, first, last) in handed_on.items()
    )
    turning = "\n".join(
        f"  {name} = phi {kind} [{name}.step, %step], [{last}, %vector]"
        for name, (kind, _, last) in handed_on.items()
    )
    return f"""
declare {vector} @llvm.fma.v{lanes}f64({vector}, {vector}, {vector})
declare {vector} @llvm.ceil.v{lanes}f64({vector})
declare {vector} @llvm.floor.v{lanes}f64({vector})
define void @run(ptr noalias %series, ptr noalias %numbers, ptr %spare, ptr %table, i64 %count,
                 i64 %first, i64 %stop, ptr noalias %trace)
            nounwind alignstack({ALIGNMENT}) "min-legal-vector-width"="{64 * lanes}" {{
start:
  %end = getelementptr {column}, ptr %table, i64 %count
  %spare.end = getelementptr {column}, ptr %spare, i64 {stages - 1}
  %last = add i64 %stop, {0 if stages > 1 else -1}
{start}
  br label %prepare
prepare:
  %fresh = phi ptr [%table, %start], [%fresh.next, %prepare]
{before}
  %fresh.next = getelementptr {column}, ptr %fresh, i64 1
  %prepared = icmp eq ptr %fresh.next, %end
  br i1 %prepared, label %block, label %prepare
block:
  %from = phi ptr [%table, %prepare], [%to, %block.done]
  %full = getelementptr {column}, ptr %from, i64 {max(BLOCK // lanes, 2 * stages)}
  %next.least = getelementptr {column}, ptr %full, i64 {stages}
  %leaves.enough = icmp ule ptr %next.least, %end
  %to = select i1 %leaves.enough, ptr %full, ptr %end
  br label %step
step:
  %t = phi i64 [%first, %block], [%t.next, %step.done]
{entering}
  %runs = icmp slt i64 %t, %stop
  %t.0 = select i1 %runs, i64 %t, i64 %first
  %step.from = select i1 %runs, ptr %from, ptr %spare
  %step.to = select i1 %runs, ptr %to, ptr %spare.end
{each_step}
  br label %vector
vector:
  %column.0 = phi ptr [%step.from, %step], [%column.next, %vector]
{turning}
{each_vector}
  %column.next = getelementptr {column}, ptr %column.0, i64 1
  %stepped = icmp eq ptr %column.next, %step.to
  br i1 %stepped, label %step.done, label %vector
step.done:
  %t.next = add i64 %t, 1
  %ran = icmp eq i64 %t, %last
  br i1 %ran, label %block.done, label %step
block.done:
  br i1 %leaves.enough, label %block, label %done
done:
  ret void
}}"""


class _Writer:
    """Writes the instructions of one part of the loop after another."""

    def __init__(self, layout: Layout) -> None:
        self._lanes = layout.lanes
        self.vector, self._mask = f"<{self._lanes} x double>", f"<{self._lanes} x i1>"
        self._wide = f"<{self._lanes} x i64>"
        # Unless it is told, LLVM takes a vector to be aligned to its whole size, which may be more.
        self._alignment = min(8 * self._lanes, ALIGNMENT)
        self._layout, self._count = layout, 0
        self._stages = staged(layout.values, layout.stages)
        self._numbers = {value: number for number, value in enumerate(self._stages)}
        self._needed_until: dict[Value, int] = {}
        self._lines: list[str] = []
        self._names: dict[Value, str] = {}
        self._inputs = {
            op: [value for value in layout.values if value.op == op] for op in ("series", "number")
        }
        self.each_step = self._one = ""
        self.handed_on: dict[str, tuple[str, str, str]] = {}
        """What a stage has from the one before: its type, what it is at first, and its name a turn ago."""
        for stage in range(1, layout.stages):
            self.handed_on[f"%column.{stage}"] = "ptr", "%spare", f"%column.{stage - 1}"
            self.handed_on[f"%t.{stage}"] = "i64", "%first", f"%t.{stage - 1}"

    def start(self) -> str:
        """What is the same in all lanes and steps."""
        self._one = self._in_every_lane(self._emit("load double, ptr %numbers"))
        for value in self._layout.values:
            if not value.by_lane and not value.by_step:
                self._names[value] = self._instruction(value, [self._names[arg] for arg in value.args])
        return self._take()

    def before_the_first_step(self) -> str:
        rows, names = self._layout.rows, dict(self._names)
        for value in self._layout.values:
            if value.op == "size":
                names[value] = self._load(self._row("%fresh", rows[value]))
            elif value.by_lane and not value.by_step:
                names[value] = self._instruction(value, [names[arg] for arg in value.args])
                if value in rows:
                    self._store(names[value], self._row("%fresh", rows[value]))
        return self._take()

    def step(self) -> str:
        layout, stages = self._layout, self._stages
        for value in layout.values:  # The first stage's series are read once for a whole block.
            if value.by_step and not value.by_lane:
                self._names[value] = self._instruction(value, [self._names[arg] for arg in value.args])
        self.each_step = self._take()
        for value, stage in stages.items():
            self._names[value] = self._instruction(value, [self._in(stage, arg) for arg in value.args], stage)
            if value in layout.totals:
                self._add_up(value, stage)
        for value in layout.totals:
            if value not in stages:
                self._add_up(value, 0)
        for number, value in enumerate(layout.traced):
            place = self._emit(
                f"getelementptr [{len(layout.traced)} x double], ptr %trace, i64 %t, i64 {number}"
            )
            first = self._emit(f"extractelement {self.vector} {self._in(0, value)}, i32 0")
            self._lines.append(f"  store double {first}, ptr {place}")
        self._remember()
        self._hand_on()
        return self._take()

    def _add_up(self, value: Value, stage: int) -> None:
        place = self._row(f"%column.{stage}", self._layout.totals[value])
        vector, amount, total = self.vector, self._in(stage, value), self._load(place)
        if has_feature("fma"):
            # A step keeps the adders busy and leaves the multipliers idle. Times one, the sum is rounded alike.
            args = ", ".join(f"{vector} {arg}" for arg in (amount, self._one, total))
            added = f"call {vector} @llvm.fma.v{self._lanes}f64({args})"
        else:
            added = f"fadd {vector} {total}, {amount}"
        self._store(self._emit(added), place)

    def _remember(self) -> None:
        """A cell is written at the end of the last stage that reads it or works out its new value."""
        cells = [it for it in self._layout.rows if it.op == "remembered" and it.detail.after is not it]
        last = {cell: self._stages.get(cell.detail.after, 0) for cell in cells}
        for value, stage in self._stages.items():
            last |= {arg: max(last[arg], stage) for arg in value.args if arg in last}
        if any(cell.detail.after in last for cell in cells):  # One cell takes over another's old value.
            last = dict.fromkeys(cells, self._layout.stages - 1)
        kept = [(self._in(last[it], it.detail.after), self._place(last[it], it)) for it in cells]
        for name, place in kept:
            self._store(name, place)

    def _in(self, stage: int, value: Value) -> str:
        """`value` for the vector that is in this stage."""
        if value in self._layout.rows:
            return self._load(self._place(stage, value))
        if self._stages.get(value, stage) < stage:
            return self._handed_on(stage, value)
        if value in self._stages or not (value.by_lane or (value.by_step and stage)):
            return self._names[value]
        return self._instruction(value, [self._in(stage, arg) for arg in value.args], stage)

    def _handed_on(self, stage: int, value: Value) -> str:
        self._needed_until[value] = max(stage, self._needed_until.get(value, 0))
        name = f"%held.{self._numbers[value]}.{stage}"
        return self._emit(f"icmp slt {self._wide} {name}, zeroinitializer") if value.op in MASKS else name

    def _hand_on(self) -> None:
        for value, until in self._needed_until.items():
            name, kind = self._names[value], self.vector
            if value.op in MASKS:  # As bits, a mask would be packed and unpacked in each turn.
                name, kind = self._emit(f"sext {self._mask} {name} to {self._wide}"), self._wide
            for stage in range(self._stages[value] + 1, until + 1):
                name, earlier = f"%held.{self._numbers[value]}.{stage}", name
                self.handed_on[name] = kind, "zeroinitializer", earlier

    def _place(self, stage: int, value: Value) -> str:
        place = self._row(f"%column.{stage}", self._layout.rows[value])
        if value.op == "remembered" and value.detail.index is not None:
            cell = self._emit(f"fptosi double {self._scalar(value.detail.index, stage)} to i64")
            return self._row(place, cell)
        return place

    def _instruction(self, value: Value, args: list[str], stage: int = 0) -> str:
        op, vector = value.op, self.vector
        if op == "constant":
            return f"<{', '.join([f'double {value.detail}'] * self._lanes)}>"
        if op in self._inputs:
            return self._in_every_lane(self._scalar(value, stage))
        if op in ("ceil", "floor"):
            return self._emit(f"call {vector} @llvm.{op}.v{self._lanes}f64({vector} {args[0]})")
        if op in ("min", "max"):
            args.insert(
                0, self._emit(f"fcmp {'olt' if op == 'min' else 'ogt'} {vector} {args[0]}, {args[1]}")
            )
        if len(args) == 3:
            return self._emit(f"select {self._mask} {args[0]}, {vector} {args[1]}, {vector} {args[2]}")
        words = {"lt": f"fcmp olt {vector}", "le": f"fcmp ole {vector}", "and": f"and {self._mask}"}
        words["or"] = f"or {self._mask}"
        return self._emit(f"{words.get(op, f'f{op} {vector}')} {args[0]}, {args[1]}")

    def _scalar(self, value: Value, stage: int) -> str:
        """A series' entry for the step of this stage, or a number. The first number is a 1 that LLVM cannot see."""
        others = self._inputs[value.op]
        if value.op == "series":
            place = f"[{len(others)} x double], ptr %series, i64 %t.{stage}, i64 {others.index(value)}"
        else:
            place = f"double, ptr %numbers, i64 {others.index(value) + 1}"
        return self._emit(f"load double, ptr {self._emit(f'getelementptr {place}')}")

    def _in_every_lane(self, scalar: str) -> str:
        first = self._emit(f"insertelement {self.vector} poison, double {scalar}, i32 0")
        return self._emit(
            f"shufflevector {self.vector} {first}, {self.vector} poison, <{self._lanes} x i32> zeroinitializer"
        )

    def _row(self, column: str, row: int | str) -> str:
        return self._emit(f"getelementptr {self.vector}, ptr {column}, i64 {row}")

    def _load(self, place: str) -> str:
        return self._emit(f"load {self.vector}, ptr {place}, align {self._alignment}")

    def _store(self, name: str, place: str) -> None:
        self._lines.append(f"  store {self.vector} {name}, ptr {place}, align {self._alignment}")

    def _emit(self, instruction: str) -> str:
        self._count += 1
        self._lines.append(f"  %v{self._count} = {instruction}")
        return f"%v{self._count}"

    def _take(self) -> str:
        text, self._lines = "\n".join(self._lines), []
        return text
