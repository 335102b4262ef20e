"""Machine instructions that Numba does not choose by itself.

LLVM leaves loops over complex pairs scalar, so the rotation of a few neighbours is spelled out.
Each function is given twice: in plain Python, which defines it, and as the instructions for it.
"""

import math
from fractions import Fraction
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic

from explorer.arrays import Array
from explorer.kernels.compiled import OPTIONS

_FLAGS = tuple(OPTIONS["fastmath"])


def rotate_packed(A: Array, p: int, q: int, c: float, s: complex, count: int) -> None:
    """x, y = c x + s y, c y − s̄ x, for x and y the `count` entries from A.flat[p] and A.flat[q].

    A is C-contiguous, `count` is a constant, and bounds are not checked.
    """
    x, y = A.flat[p : p + count], A.flat[q : q + count]
    A.flat[p : p + count], A.flat[q : q + count] = c * x + s * y, c * y - s.conjugate() * x


def fma(a: float, b: float, c: float) -> float:
    """a b + c with one rounding."""
    rounded = a * b + c
    return float(Fraction(a) * Fraction(b) + Fraction(c)) if math.isfinite(rounded) else rounded


def _rotate_packed(typing: Any, A: Any, p: Any, q: Any, c: Any, s: Any, count: Any) -> Any:
    if not isinstance(count, types.IntegerLiteral) or A.layout != "C":
        return None
    is_complex = isinstance(A.dtype, types.Complex)
    width = count.literal_value * (2 if is_complex else 1)
    vector = ir.VectorType(ir.DoubleType(), width)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, p, q, c, s, _ = arguments
        data = context.make_array(A)(context, builder, array).data

        def lanes(even: Any, odd: Any) -> Any:
            result = vector(ir.Undefined)
            for lane in range(width):
                result = builder.insert_element(
                    result, odd if lane % 2 else even, cgutils.int32_t(lane)
                )
            return result

        def add_product(total: Any, a: Any, b: Any) -> Any:
            return builder.fadd(total, builder.fmul(a, b, flags=_FLAGS), flags=_FLAGS)

        def combine(x: Any, y: Any, real: Any) -> Any:
            total = builder.fmul(lanes(real, real), y, flags=_FLAGS)
            if is_complex:  # i·Im s times y: trade real and imaginary lanes, and mind the sign
                imag = builder.extract_value(s, 1)
                order = ir.VectorType(cgutils.int32_t, width)([k ^ 1 for k in range(width)])
                traded = builder.shuffle_vector(y, y, order)
                total = add_product(total, lanes(builder.fneg(imag), imag), traded)
            return add_product(total, lanes(c, c), x)

        at_x, at_y = (builder.bitcast(builder.gep(data, [k]), vector.as_pointer()) for k in (p, q))
        x, y = builder.load(at_x, align=8), builder.load(at_y, align=8)
        real = builder.extract_value(s, 0) if is_complex else s
        builder.store(combine(x, y, real), at_x, align=8)
        builder.store(combine(y, x, builder.fneg(real)), at_y, align=8)

    return types.void(A, types.intp, types.intp, types.float64, A.dtype, count), generate


def _fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


if not config.DISABLE_JIT:  # type: ignore[attr-defined]
    rotate_packed = intrinsic(prefer_literal=True)(_rotate_packed)  # type: ignore[assignment]
    fma = intrinsic(_fma)  # type: ignore[assignment]
