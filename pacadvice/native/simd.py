"""Compiles the vectors of vectors.py to LLVM's vector types, which LLVM fits to the processor's SIMD registers.

numba vectorises loops by itself, but sends every result through memory, which slows a small network down.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from pacadvice.native.vectors import load, store

_FLOAT, _INDEX, _FAST = ir.FloatType(), ir.IntType(32), ("fast",)
_TABLE = types.float32[:, ::1]


class _VectorType(types.Type):
    """numba's type for a vector of `size` floats."""

    def __init__(self, size: int) -> None:
        super().__init__(f"Vector({size})")
        self.size = size


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    """Tells numba how a vector is represented in LLVM."""

    def __init__(self, manager: Any, vector: _VectorType) -> None:
        super().__init__(manager, vector, ir.VectorType(_FLOAT, vector.size))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, vector: _VectorType) -> Any:
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    first = builder.gep(table.data, [builder.mul(row, row.type(vector.size))])
    return builder.bitcast(first, context.get_value_type(vector).as_pointer())


def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments, signature.return_type), align=4)


def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _address(context, builder, signature, arguments, signature.args[2]), align=4)
    return context.get_dummy_value()


def _shuffle(builder: Any, vector: Any, indices: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, len(indices)), indices))


def _sum(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector = arguments[0]
    while half := vector.type.count // 2:  # every size is a power of two
        vector = builder.fadd(*(_shuffle(builder, vector, [*range(first, first + half)]) for first in (0, half)))
    return builder.extract_element(vector, _INDEX(0))


def _sqrt(builder: Any, vector: Any) -> Any:
    shape = ir.FunctionType(vector.type, [vector.type])
    root = cgutils.get_or_insert_function(builder.module, shape, f"llvm.sqrt.v{vector.type.count}f32")
    return builder.call(root, [vector])


def _register_elementwise(function: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    """Registers an operation whose first operand is a vector, and whose second is a vector or a number."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, second = arguments
        if not isinstance(signature.args[1], _VectorType):
            number = context.cast(builder, second, signature.args[1], types.float32)
            second = _shuffle(builder, builder.insert_element(first, number, _INDEX(0)), [0] * first.type.count)
        return emit(builder, first, second)

    def result(a: Any, b: Any) -> _VectorType | None:
        return a if isinstance(a, _VectorType) and (a == b or isinstance(b, types.Number)) else None

    _register(function, result, lower, _VectorType, types.Any)


def _register(function: Any, result: Callable[..., Any], lower: Callable[..., Any], *argument_types: Any) -> None:
    type_callable(function)(lambda _: result)
    lower_builtin(function, *argument_types)(lower)


def _load_type(table: Any, row: Any, size: Any) -> _VectorType | None:
    return _VectorType(size.literal_value) if table == _TABLE and isinstance(size, types.IntegerLiteral) else None


def _store_type(table: Any, row: Any, vector: Any) -> Any:
    return types.none if table == _TABLE else None


_register(load, _load_type, _load, types.Array, types.Integer, types.IntegerLiteral)
_register(store, _store_type, _store, types.Array, types.Integer, _VectorType)
_register(np.sum, lambda a: types.float32 if isinstance(a, _VectorType) else None, _sum, _VectorType)
_register(
    np.sqrt, lambda a: a if isinstance(a, _VectorType) else None, lambda _, b, __, given: _sqrt(b, *given), _VectorType
)
_register_elementwise(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_FAST))
_register_elementwise(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FAST))
_register_elementwise(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FAST))
_register_elementwise(operator.truediv, lambda builder, a, b: builder.fdiv(a, b, flags=_FAST))
_register_elementwise(operator.gt, lambda builder, a, b: builder.uitofp(builder.fcmp_ordered(">", a, b), a.type))
_register_elementwise(np.maximum, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_register_elementwise(np.minimum, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
