"""Three processor instructions that Python has no word for. LLVM has them on every CPU."""

from typing import Any

import numba
from llvmlite import ir
from numba import extending
from numba.core import cgutils

from poreleak.compiled.inline import prefetch


@extending.intrinsic
def is_set(_: Any, flag: Any) -> Any:
    """Read flag[0] afresh each time, since another thread sets it."""

    def load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(flag)(context, builder, arguments[0]).data
        return builder.load_atomic(data, "monotonic", 1)

    return numba.uint8(flag), load


@extending.intrinsic
def highest_bit(_: Any, word: Any) -> Any:
    """The place of the highest set bit of a uint64 that is not zero."""

    def find(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zeros = builder.ctlz(arguments[0], context.get_constant(numba.boolean, True))
        return builder.sub(zeros.type(63), zeros)

    return numba.int64(numba.uint64), find


@extending.intrinsic
def _prefetch(_: Any, array: Any, index: Any) -> Any:
    """Emits LLVM's hint to load array[index] into the cache."""

    def hint(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        call = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(call, [address, word(0), word(3), word(1)])  # to read, to keep, as data

    return numba.void(array, numba.int64), hint


@extending.overload(prefetch, strict=False, jit_options={"forceinline": True, "_nrt": False})
def _compiled_prefetch(array: Any, index: Any) -> Any:
    """Stands in for `inline.prefetch` within a kernel."""
    return lambda array, index: _prefetch(array, index)
