"""``Lanes``: eight floats that compiled code handles as one number.

A formula written on lanes reads like the scalar one, keeps its state in registers, and compiles
to whatever SIMD instructions the processor has. Every operation acts on each lane alone and in
the same way, so a result cannot depend on its lane or its neighbours.

Arithmetic takes lanes and scalars alike, and a comparison gives 1.0 or 0.0 in each lane. The
functions are meant for kernels; their NumPy bodies say what they mean and serve as oracles.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from uabt.numerics.arrays import Array

WIDTH = 8
CACHE_LINE = 64
Lanes: TypeAlias = Any


def aligned(rows: int) -> Array:
    """A table of zeros whose rows do not straddle cache lines, which can halve the speed."""
    spare = np.zeros((rows + 1) * WIDTH)
    first = -spare.ctypes.data % CACHE_LINE // spare.itemsize
    return spare[first : first + rows * WIDTH].reshape(rows, WIDTH)


def load(table: Array, row: int) -> Lanes:
    """A row of a C-ordered ``[rows, WIDTH]`` array."""
    return table[row].copy()


def store(table: Array, row: int, value: Lanes) -> None:
    table[row] = value


def fill(value: float) -> Lanes:
    return np.full(WIDTH, value)


def where(condition: Lanes, chosen: Lanes, otherwise: Lanes) -> Lanes:
    return np.where(condition, chosen, otherwise)


def clip(value: Lanes, low: Lanes, high: Lanes) -> Lanes:
    """``value`` within its bounds. NaN becomes ``low``."""
    return np.fmin(np.fmax(value, low), high)


def log(value: Lanes) -> Lanes:
    return np.log(value)


def mantissa(value: Lanes) -> Lanes:
    """The ``m`` in [1, 2) with ``value = m * 2**exponent(value)``, for a positive value."""
    return 2 * np.frexp(value)[0]


def exponent(value: Lanes) -> Lanes:
    return np.frexp(value)[1] - 1.0


def power_of_two(whole: Lanes) -> Lanes:
    """``2**whole``, for a whole number below 1023 in size."""
    return np.exp2(whole)


# What follows teaches numba the type, and one LLVM translation for each operation.


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("Lanes")
_FLOATS, _BITS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(64), WIDTH)
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _each(kind: Any, value: float) -> Any:
    return ir.Constant(kind, [value] * WIDTH)


def _widen(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """Lanes as they are, or a scalar copied into every lane."""
    if kind == _LANES:
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_each(_FLOATS, 0.0), scalar, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, _each(ir.VectorType(cgutils.int32_t, WIDTH), 0))


def _translate(function: Any, emit: Callable[..., Any], *signatures: tuple[Any, ...]) -> None:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = zip(arguments, signature.args, strict=True)
        return emit(builder, *(_widen(context, builder, *operand) for operand in operands))

    for signature in signatures:
        lower_builtin(function, *signature)(generate)


def _operator(function: Any, emit: Callable[..., Any]) -> None:
    type_callable(function)(lambda _: lambda a, b: _LANES if _LANES in (a, b) else None)
    _translate(function, emit, (_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES))


def _function(function: Any, emit: Callable[..., Any]) -> None:
    arity = function.__code__.co_argcount
    typers = {1: lambda a: _LANES, 3: lambda a, b, c: _LANES}
    type_callable(function)(lambda _: typers[arity])
    _translate(function, emit, (types.Any,) * arity)


def _arithmetic(instruction: str) -> Callable[..., Any]:
    # "contract" lets a product and a sum fuse into one instruction, and allows no reordering.
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",))


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.uitofp(builder.fcmp_ordered(symbol, a, b), _FLOATS)


def _emit_where(builder: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    holds = builder.fcmp_ordered("!=", condition, _each(_FLOATS, 0.0))
    return builder.select(holds, chosen, otherwise)


def _emit_clip(builder: Any, value: Any, low: Any, high: Any) -> Any:
    raised = builder.select(builder.fcmp_ordered(">", value, low), value, low)
    return builder.select(builder.fcmp_ordered("<", raised, high), raised, high)


def _emit_log(builder: Any, value: Any) -> Any:
    kind, name = ir.FunctionType(_FLOATS, [_FLOATS]), f"llvm.log.v{WIDTH}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])


def _emit_mantissa(builder: Any, value: Any) -> Any:
    fraction = builder.and_(builder.bitcast(value, _BITS), _each(_BITS, 2**52 - 1))
    return builder.bitcast(builder.or_(fraction, _each(_BITS, 1023 << 52)), _FLOATS)


def _emit_exponent(builder: Any, value: Any) -> Any:
    biased = builder.lshr(builder.bitcast(value, _BITS), _each(_BITS, 52))
    return builder.fsub(builder.sitofp(biased, _FLOATS), _each(_FLOATS, 1023.0))


def _emit_power_of_two(builder: Any, whole: Any) -> Any:
    # Added to 2**52, a small whole number stands in the last bits.
    biased = builder.bitcast(builder.fadd(whole, _each(_FLOATS, 2.0**52 + 1023)), _BITS)
    return builder.bitcast(builder.shl(biased, _each(_BITS, 52)), _FLOATS)


def _row_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    # Lanes that do not fit in registers go on the stack, where they must not straddle cache lines.
    # llvmlite writes the alignment only beside another attribute.
    builder.function.attributes.alignstack = CACHE_LINE
    builder.function.attributes.add("nounwind")
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(table.data, _FLOATS.as_pointer()), [row])


def _generate_load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_row_address(context, builder, signature, arguments), align=8)


def _generate_store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = _widen(context, builder, arguments[2], signature.args[2])
    builder.store(value, _row_address(context, builder, signature, arguments), align=8)
    return context.get_dummy_value()


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _operator(getattr(operator, _name), _arithmetic(_instruction))
    _operator(getattr(operator, f"i{_name}"), _arithmetic(_instruction))
for _name, _symbol in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">=")):
    _operator(getattr(operator, _name), _comparison(_symbol))

_function(fill, lambda builder, value: value)
_function(where, _emit_where)
_function(clip, _emit_clip)
_function(log, _emit_log)
_function(mantissa, _emit_mantissa)
_function(exponent, _emit_exponent)
_function(power_of_two, _emit_power_of_two)

_TABLE = types.float64[:, ::1]
type_callable(load)(lambda _: lambda table, row: _LANES if table == _TABLE else None)
type_callable(store)(lambda _: lambda table, row, value: types.none if table == _TABLE else None)
lower_builtin(load, types.Array, types.Integer)(_generate_load)
lower_builtin(store, types.Array, types.Integer, types.Any)(_generate_store)
