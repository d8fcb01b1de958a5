"""Compiles LLVM source for this processor."""

import ctypes
import threading
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

_LOCK = threading.Lock()


@cache
def _features() -> Any:
    from llvmlite import binding

    try:
        return binding.get_host_cpu_features()
    except (
        RuntimeError
    ):  # LLVM cannot ask every system; it then uses the instructions that all processors have.
        return binding.FeatureMap()


def has_feature(name: str) -> bool:
    """Whether the processor has the instructions that LLVM calls so."""
    return bool(_features().get(name))


def register_lanes() -> int:
    """The numbers that one of the processor's vector registers holds, or two of the narrowest."""
    return 8 if has_feature("avx512f") else 4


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
        signature = ctypes.CFUNCTYPE(None, *[address] * 4, *[number] * 3, address)
        function: Any = signature(engine.get_function_address("run"))
    function.engine = engine  # The code lives as long as its engine.
    return function
