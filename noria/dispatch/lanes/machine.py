"""Turns a recorded step into vector instructions, through LLVM.

The source depends on the plant's shape alone, not on its numbers, so plants of one shape share their code.
Every lane goes through the same instructions, without fused or reordered arithmetic: a design's result depends
neither on its neighbours nor on the processor.
"""

import ctypes
import threading
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

from noria.dispatch.lanes.values import Value

BLOCK = 64
"""Designs that go through the year together: enough to hide each step's wait for the last, few enough for the cache."""

ALIGNMENT = 64
"""The table starts at a multiple of so many bytes: a cache line."""

_LOCK = threading.Lock()


class Layout(NamedTuple):
    lanes: int
    """Designs in one vector, which may fill several of the processor's registers."""
    values: list[Value]
    rows: dict[Value, int]
    """Where the table holds what is remembered, the sizes, and what follows from the sizes alone."""
    width: int
    totals: dict[Value, int]
    """The rows to which values are added in each step."""
    traced: list[Value]
    """The values whose first lane is written out in each step."""


@cache
def _features() -> Any:
    from llvmlite import binding

    try:
        return binding.get_host_cpu_features()
    except (
        RuntimeError
    ):  # LLVM cannot ask every system; it then uses the instructions that all processors have.
        return binding.FeatureMap()


def register_lanes() -> int:
    """The numbers that one of the processor's vector registers holds, or two of the narrowest."""
    return 8 if _features().get("avx512f") else 4


@lru_cache(maxsize=128)
def compiled(text: str) -> Callable[..., None]:
    """The function `run` of this source. It does not hold the interpreter lock."""
    from llvmlite import binding

    with _LOCK:
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        target = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
            cpu=binding.get_host_cpu_name(), features=_features().flatten(), opt=2, jit=True
        )
        engine = binding.create_mcjit_compiler(binding.parse_assembly(text), target)
        engine.finalize_object()
        address, number = ctypes.c_void_p, ctypes.c_int64
        signature = ctypes.CFUNCTYPE(None, address, number, address, address, number, number, address)
        function: Any = signature(engine.get_function_address("run"))
    function.engine = engine  # The code lives as long as its engine.
    return function


def source(layout: Layout) -> str:
    """LLVM source that takes each block of vectors through the steps, and each step through the block."""
    writer = _Writer(layout)
    values = layout.values
    start = writer.work_out([value for value in values if not value.by_lane and not value.by_step])
    each_step = writer.work_out([value for value in values if not value.by_lane and value.by_step])
    before = writer.before_the_first_step()
    each_vector = writer.step()
    size, vector = layout.lanes, writer.vector
    return f"""
declare {vector} @llvm.ceil.v{size}f64({vector})
declare {vector} @llvm.floor.v{size}f64({vector})
define void @run(ptr noalias %table, i64 %count, ptr noalias %series, ptr noalias %numbers,
                 i64 %first, i64 %stop, ptr noalias %trace) nounwind "min-legal-vector-width"="{64 * size}" {{
start:
  %end = getelementptr [{layout.width} x {vector}], ptr %table, i64 %count
{start}
  br label %prepare
prepare:
  %fresh = phi ptr [%table, %start], [%fresh.next, %prepare]
{before}
  %fresh.next = getelementptr {vector}, ptr %fresh, i64 {layout.width}
  %prepared = icmp eq ptr %fresh.next, %end
  br i1 %prepared, label %block, label %prepare
block:
  %from = phi ptr [%table, %prepare], [%to, %block.done]
  %full = getelementptr {vector}, ptr %from, i64 {BLOCK // size * layout.width}
  %fits = icmp ult ptr %full, %end
  %to = select i1 %fits, ptr %full, ptr %end
  br label %step
step:
  %t = phi i64 [%first, %block], [%t.next, %step.done]
{each_step}
  br label %vector
vector:
  %column = phi ptr [%from, %step], [%column.next, %vector]
{each_vector}
  %column.next = getelementptr {vector}, ptr %column, i64 {layout.width}
  %stepped = icmp eq ptr %column.next, %to
  br i1 %stepped, label %step.done, label %vector
step.done:
  %t.next = add i64 %t, 1
  %ran = icmp eq i64 %t.next, %stop
  br i1 %ran, label %block.done, label %step
block.done:
  br i1 %fits, label %block, label %done
done:
  ret void
}}"""


class _Writer:
    """Writes the instructions of one part of the loop after another."""

    def __init__(self, layout: Layout) -> None:
        self._lanes = layout.lanes
        self.vector, self._mask = f"<{self._lanes} x double>", f"<{self._lanes} x i1>"
        # Unless it is told, LLVM takes a vector to be aligned to its whole size, which may be more.
        self._alignment = min(8 * self._lanes, ALIGNMENT)
        self._layout, self._count = layout, 0
        self._lines: list[str] = []
        self._names: dict[Value, str] = {}
        self._scalars: dict[Value, str] = {}
        self._inputs = {
            op: [value for value in layout.values if value.op == op] for op in ("series", "number")
        }

    def work_out(self, values: list[Value]) -> str:
        for value in values:
            self._names[value] = self._instruction(value)
        return self._take()

    def before_the_first_step(self) -> str:
        rows = self._layout.rows
        for value in self._layout.values:
            if value.op == "size":
                self._names[value] = self._load(self._row("%fresh", rows[value]))
            elif value.by_lane and not value.by_step:
                self._names[value] = self._instruction(value)
                if value in rows:
                    self._store(self._names[value], self._row("%fresh", rows[value]))
        return self._take()

    def step(self) -> str:
        layout, places = self._layout, {}
        for value in layout.values:
            if value in layout.rows:
                places[value] = self._row("%column", layout.rows[value])
                if value.op == "remembered" and value.detail.index is not None:
                    cell = self._emit(f"fptosi double {self._scalars[value.detail.index]} to i64")
                    places[value] = self._row(places[value], cell)
                self._names[value] = self._load(places[value])
            elif value.by_lane and all(arg in places or not arg.by_lane for arg in value.args):
                places[value], self._names[value] = "", self._instruction(value)
        for value, place in places.items():
            if value.op == "remembered" and value.detail.after is not value:
                self._store(self._names[value.detail.after], place)
        for value, row in layout.totals.items():
            place = self._row("%column", row)
            self._store(self._emit(f"fadd {self.vector} {self._load(place)}, {self._names[value]}"), place)
        for number, value in enumerate(layout.traced):
            place = self._emit(
                f"getelementptr [{len(layout.traced)} x double], ptr %trace, i64 %t, i64 {number}"
            )
            first = self._emit(f"extractelement {self.vector} {self._names[value]}, i32 0")
            self._lines.append(f"  store double {first}, ptr {place}")
        return self._take()

    def _instruction(self, value: Value) -> str:
        op, vector, args = value.op, self.vector, [self._names[arg] for arg in value.args]
        if op == "constant":
            return f"<{', '.join([f'double {value.detail}'] * self._lanes)}>"
        if op in self._inputs:
            return self._input(value)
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

    def _input(self, value: Value) -> str:
        """A series' entry for this step, or a number, in every lane."""
        others = self._inputs[value.op]
        table = "ptr %series, i64 %t" if value.op == "series" else "ptr %numbers, i64 0"
        place = self._emit(f"getelementptr [{len(others)} x double], {table}, i64 {others.index(value)}")
        self._scalars[value] = self._emit(f"load double, ptr {place}")
        first = self._emit(f"insertelement {self.vector} poison, double {self._scalars[value]}, i32 0")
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
