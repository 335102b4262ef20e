"""Machine instructions that Numba does not choose by itself.

LLVM leaves loops over complex numbers scalar, so the work on a few entries at once is spelled out.
Each function is given twice: in plain Python, which defines it, and as the instructions for it.
Arrays are C-contiguous, `count` is a constant, and bounds are not checked.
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
    """x, y = c x + s y, c y − s̄ x, for x and y the `count` entries from A.flat[p] and A.flat[q]."""
    x, y = A.flat[p : p + count], A.flat[q : q + count]
    A.flat[p : p + count], A.flat[q : q + count] = c * x + s * y, c * y - s.conjugate() * x


def scale_packed(A: Array, p: int, factor: complex, factors: Array, j: int, count: int) -> None:
    """Multiply `count` entries from A.flat[p] by `factor` times those from factors[j]."""
    A.flat[p : p + count] *= factor * factors[j : j + count]


def fma(a: float, b: float, c: float) -> float:
    """a b + c with one rounding."""
    rounded = a * b + c
    return float(Fraction(a) * Fraction(b) + Fraction(c)) if math.isfinite(rounded) else rounded


class _Lanes:
    """Emits arithmetic on a vector of doubles that holds `count` entries of an array type."""

    def __init__(self, context: Any, builder: Any, array: Any, count: int) -> None:
        self.context, self.builder, self.array = context, builder, array
        self.is_complex = isinstance(array.dtype, types.Complex)
        self.type = ir.VectorType(ir.DoubleType(), count * (2 if self.is_complex else 1))

    def pointer(self, array: Any, start: Any) -> Any:
        data = self.context.make_array(self.array)(self.context, self.builder, array).data
        return self.builder.bitcast(self.builder.gep(data, [start]), self.type.as_pointer())

    def pick(self, x: Any, y: Any, lanes: list[int]) -> Any:
        """These lanes of x followed by y."""
        return self.builder.shuffle_vector(x, y, ir.VectorType(cgutils.int32_t, len(lanes))(lanes))

    def repeat(self, even: Any, odd: Any) -> Any:
        result = self.type(ir.Undefined)
        for k in range(self.type.count):
            result = self.builder.insert_element(result, odd if k % 2 else even, cgutils.int32_t(k))
        return result

    def number(self, z: Any, minus_conjugate: bool = False) -> tuple[Any, Any]:
        """z or −z̄ as a factor for `times`: Re in all lanes, and −Im and Im in turn."""
        builder, is_complex = self.builder, self.is_complex
        real = builder.extract_value(z, 0) if is_complex else z
        real = builder.fneg(real) if minus_conjugate else real
        imag = builder.extract_value(z, 1) if is_complex else None
        return self.repeat(real, real), imag and self.repeat(builder.fneg(imag), imag)

    def entries(self, x: Any) -> tuple[Any, Any]:
        """Each entry of x as a factor for `times`."""
        if not self.is_complex:
            return x, None
        lanes, width = range(self.type.count), self.type.count
        signed = [width + k if k % 2 else k + 1 for k in lanes]
        return self.pick(x, x, [k & ~1 for k in lanes]), self.pick(self.builder.fneg(x), x, signed)

    def times(self, factor: tuple[Any, Any], x: Any, plus: Any = None) -> Any:
        builder, (real, imag) = self.builder, factor
        terms = [builder.fmul(real, x, flags=_FLAGS)]
        if imag is not None:  # i times x trades its real and imaginary lanes
            traded = self.pick(x, x, [k ^ 1 for k in range(self.type.count)])
            terms.append(builder.fmul(imag, traded, flags=_FLAGS))
        total = terms.pop(0) if plus is None else plus
        for term in terms:
            total = builder.fadd(total, term, flags=_FLAGS)
        return total


def _rotate_packed(_: Any, A: Any, p: Any, q: Any, c: Any, s: Any, count: Any) -> Any:
    if not isinstance(count, types.IntegerLiteral) or A.layout != "C":
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, p, q, c, s, _ = arguments
        lanes = _Lanes(context, builder, A, count.literal_value)
        at_x, at_y = lanes.pointer(array, p), lanes.pointer(array, q)
        x, y = builder.load(at_x, align=8), builder.load(at_y, align=8)
        cosine = lanes.repeat(c, c), None
        builder.store(lanes.times(cosine, x, lanes.times(lanes.number(s), y)), at_x, align=8)
        builder.store(lanes.times(cosine, y, lanes.times(lanes.number(s, True), x)), at_y, align=8)

    return types.void(A, types.intp, types.intp, types.float64, A.dtype, count), generate


def _scale_packed(_: Any, A: Any, p: Any, factor: Any, factors: Any, j: Any, count: Any) -> Any:
    if not isinstance(count, types.IntegerLiteral) or A.layout != "C":
        return None
    row = types.Array(A.dtype, 1, "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, p, factor, factors, j, _ = arguments
        lanes = _Lanes(context, builder, A, count.literal_value)
        at_x = lanes.pointer(array, p)
        at_d = _Lanes(context, builder, row, count.literal_value).pointer(factors, j)
        both = lanes.times(lanes.number(factor), builder.load(at_d, align=8))
        builder.store(lanes.times(lanes.entries(both), builder.load(at_x, align=8)), at_x, align=8)

    return types.void(A, types.intp, A.dtype, row, types.intp, count), generate


def _fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


if not config.DISABLE_JIT:  # type: ignore[attr-defined]
    rotate_packed = intrinsic(prefer_literal=True)(_rotate_packed)  # type: ignore[assignment]
    scale_packed = intrinsic(prefer_literal=True)(_scale_packed)  # type: ignore[assignment]
    fma = intrinsic(_fma)  # type: ignore[assignment]
