"""Teaches numba the vectors of vectors.py, as LLVM's own. LLVM fits those to whatever registers the processor has.

numba vectorises loops, but sends every result through memory, which slows a small network down.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from pacadvice.agents.kernels.vectors import load, store

_FLOAT, _INDEX, _FAST = ir.FloatType(), ir.IntType(32), ("fast",)
_TABLE = types.float32[:, ::1]


class Vector(types.Type):
    def __init__(self, size: int) -> None:
        super().__init__(f"Vector({size})")
        self.size = size


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(_FLOAT, vector.size))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, vector: Vector) -> Any:
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    first = builder.gep(table.data, [builder.mul(row, row.type(vector.size))])
    return builder.bitcast(first, context.get_value_type(vector).as_pointer())


def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments, signature.return_type), align=4)


def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _address(context, builder, signature, arguments, signature.args[2]), align=4)
    return context.get_dummy_value()


def _shuffle(builder: Any, vector: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, len(places)), places))


def _sum(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector = arguments[0]
    while half := vector.type.count // 2:  # every size is a power of two
        vector = builder.fadd(*(_shuffle(builder, vector, [*range(first, first + half)]) for first in (0, half)))
    return builder.extract_element(vector, _INDEX(0))


def _root(builder: Any, vector: Any) -> Any:
    shape = ir.FunctionType(vector.type, [vector.type])
    root = cgutils.get_or_insert_function(builder.module, shape, f"llvm.sqrt.v{vector.type.count}f32")
    return builder.call(root, [vector])


def _teach_elementwise(function: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    """The first operand is a vector, and the second a vector or a number."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, second = arguments
        if not isinstance(signature.args[1], Vector):
            number = context.cast(builder, second, signature.args[1], types.float32)
            second = _shuffle(builder, builder.insert_element(first, number, _INDEX(0)), [0] * first.type.count)
        return emit(builder, first, second)

    def result(a: Any, b: Any) -> Vector | None:
        return a if isinstance(a, Vector) and (a == b or isinstance(b, types.Number)) else None

    _teach(function, result, lower, Vector, types.Any)


def _teach(function: Any, result: Callable[..., Any], lower: Callable[..., Any], *takes: Any) -> None:
    type_callable(function)(lambda _: result)
    lower_builtin(function, *takes)(lower)


def _loaded(table: Any, row: Any, size: Any) -> Vector | None:
    return Vector(size.literal_value) if table == _TABLE and isinstance(size, types.IntegerLiteral) else None


def _stored(table: Any, row: Any, vector: Any) -> Any:
    return types.none if table == _TABLE else None


_teach(load, _loaded, _load, types.Array, types.Integer, types.IntegerLiteral)
_teach(store, _stored, _store, types.Array, types.Integer, Vector)
_teach(np.sum, lambda a: types.float32 if isinstance(a, Vector) else None, _sum, Vector)
_teach(np.sqrt, lambda a: a if isinstance(a, Vector) else None, lambda _, b, __, given: _root(b, *given), Vector)
_teach_elementwise(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_FAST))
_teach_elementwise(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FAST))
_teach_elementwise(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FAST))
_teach_elementwise(operator.truediv, lambda builder, a, b: builder.fdiv(a, b, flags=_FAST))
_teach_elementwise(operator.gt, lambda builder, a, b: builder.uitofp(builder.fcmp_ordered(">", a, b), a.type))
_teach_elementwise(np.maximum, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_teach_elementwise(np.minimum, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
