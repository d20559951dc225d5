"""The one place where numba's options are set.

`cache` and `parts` use private parts of numba. Under a version that lacks them, kernels fall back
on its public ways, which are slower to start but as right.
"""

from functools import cached_property, update_wrapper
from typing import Any, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cpu
from numba.extending import lower_builtin, type_callable

from .._types import Function
from . import cache, parts

_CAN_SKIP_COUNTS = hasattr(getattr(cpu, "CPUTargetOptions", None), "_nrt")
# Python gets through so many array elements in about a tenth of the time that compiling takes.
PLAIN_ELEMENTS = 50_000


class _Kernel:
    """Python calls its `entry`. Another kernel takes it in as a part, which compiles faster."""

    def __init__(self, function: Any, hot: bool) -> None:
        update_wrapper(self, function)
        self.function, self.hot = function, hot
        self.options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        if _CAN_SKIP_COUNTS:
            self.options["_nrt"] = not hot

    @cached_property
    def entry(self) -> Any:
        return cache.cached(self.function, self.options)

    @cached_property
    def _numba_type_(self) -> Any:
        return numba.typeof(self._part)

    @cached_property
    def _part(self) -> Any:  # numba's type holds it only weakly
        return parts.part(self.function, self.options, self.hot)

    def __call__(self, *arguments: Any) -> Any:
        return self.entry(*arguments)


class _Occasional(_Kernel):
    seen = 0

    def __call__(self, *arguments: Any) -> Any:
        if self.seen < PLAIN_ELEMENTS:
            # A number can be that of the nodes, so it counts as that much.
            self.seen += sum(a.size if isinstance(a, np.ndarray) else int(a) for a in arguments)
        if self.seen >= PLAIN_ELEMENTS:
            return self.entry(*arguments)
        with np.errstate(all="ignore"):
            return self.function(*arguments)


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the interpreter lock while running."""
    return cast(Function, _Kernel(function, hot=False))


def inner(function: Function) -> Function:
    """A kernel for hot loops: it allocates nothing, so it need not count references."""
    return cast(Function, _Kernel(function, hot=True))


def occasional(function: Function) -> Function:
    """A kernel that runs as plain Python until it has had enough work to repay compiling.

    Both ways must give the same bits: so no random numbers, and no functions such as `exp`.
    """
    return cast(Function, _Occasional(function, hot=False))


def compiled_for(function: Function, *arguments: Any) -> Function:
    """A kernel's machine code for arguments of just these types, which it then does not check."""
    entry = cast(Any, function).entry
    if not hasattr(entry, "compile"):  # NUMBA_DISABLE_JIT is set
        return function
    return cast(Function, entry.compile(tuple(map(numba.typeof, arguments))))


def prefetch(array: np.ndarray, index: Any) -> None:
    """In compiled code, start to load an element of a flat array."""


@type_callable(prefetch)
def _type_prefetch(_: Any) -> Any:
    return lambda array, index: numba.void(array, numba.intp)


@lower_builtin(prefetch, numba.types.Array, numba.intp)
def _lower_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    byte_pointer, number = ir.IntType(8).as_pointer(), ir.IntType(32)
    address = builder.bitcast(builder.gep(data, [arguments[1]]), byte_pointer)
    shape = ir.FunctionType(ir.VoidType(), [byte_pointer, number, number, number])
    hint = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], shape)
    builder.call(hint, [address, number(0), number(3), number(1)])
    return context.get_dummy_value()
