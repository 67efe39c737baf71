"""Array conventions, and operations that NumPy lacks or does slowly.

The last axis of every array is the replication, so one NumPy call advances every sample.
Times are (rows, samples). Points in parameter space are (parameters, points, samples).
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import prod
from typing import Any

import numpy as np
from numpy.lib.introspect import opt_func_info
from numpy.typing import NDArray

_own = threading.local()
Array = NDArray[Any]
Real = Any  # a float, or an array that broadcasts against the times
CACHED_VALUES = 65_536
"""The array length at which temporaries still fit a core's cache."""


def _lacks_vector_expm1() -> bool:
    loops = opt_func_info("^expm1$", "float32").get("expm1", {})
    return all(loop["current"].startswith("baseline") for loop in loops.values())


# NumPy vectorises expm1 and log1p for AVX-512 only. Elsewhere, in single precision, identities in
# its vectorised exp, log and tanh are as accurate and four times faster.
BY_IDENTITIES = _lacks_vector_expm1()


def _is_single(x: Real) -> bool:
    return isinstance(x, np.ndarray) and x.dtype == np.float32 and x.ndim > 0


def expm1(x: Real, out: Array | None = None) -> Array:
    if not (BY_IDENTITIES and _is_single(x)):
        return np.asarray(np.expm1(x, out))
    value = np.exp(x)
    value += 1
    return np.multiply(value, np.tanh(x * 0.5), value if out is None else out)


def log1p(x: Real, out: Array | None = None) -> Array:
    if not (BY_IDENTITIES and _is_single(x)):
        return np.log1p(x, out)
    rounded = x + 1
    lost = x - (rounded - 1)
    lost /= rounded
    np.fmin(lost, 1, out=lost)  # not a number where x is infinite
    return np.add(np.log(rounded, out=rounded), lost, out=out)


def neg_log1mexp(q: Real, out: Array | None = None) -> Array:
    """-ln(1 - exp(-q)): from -ln S to -ln F, and back, to full precision at both ends."""
    value = expm1(q, out)
    return log1p(np.divide(1, value, value), value)


def log1mexp(minus_x: Array) -> Array:
    """ln(1 - exp(-x)) in place, given -x. It is quicker, but exact only in absolute terms."""
    value = np.negative(expm1(minus_x, minus_x), minus_x)
    return np.log(value, value)


def overwrite(accepted: Array, current: Array, proposed: Array) -> None:
    """Copy into `current` where accepted, and spoil `proposed`.

    It works bit by bit, since np.where branches on every element and is several times slower.
    """
    integers: Any = np.int32 if current.itemsize == 4 else np.int64
    old, new = current.view(integers), proposed.view(integers)
    new ^= old
    new *= accepted.astype(integers)
    old ^= new


@contextmanager
def batch_arithmetic() -> Iterator[None]:
    """No warnings, since a failed fit is a NaN. And short buffers: NumPy then broadcasts a row
    of samples where it lies, and does not copy it first."""
    with np.errstate(all="ignore"):  # leaving it restores the buffers too
        np.setbufsize(1024)
        yield


def shortest_window(ordered: Array, level: float) -> tuple[Array, Array]:
    """The narrowest run of floor(level n) + 1 values, sorted along the last axis."""
    count = ordered.shape[-1]
    span = min(int(level * count + 1e-9), count - 1)
    start = np.argmin(ordered[..., span:] - ordered[..., : count - span], axis=-1)[..., None]
    lower, upper = (np.take_along_axis(ordered, start + shift, axis=-1) for shift in (0, span))
    return lower[..., 0], upper[..., 0]


def chosen(values: Array, which: Any) -> Array:
    """Some of the samples, side by side in memory. Plain indexing would leave them strided."""
    return np.ascontiguousarray(values[..., which])


def pieces(count: int, width: int) -> list[slice]:
    """Consecutive slices of at most `width` samples, and at least one."""
    return [slice(first, first + max(1, width)) for first in range(0, count, max(1, width))]


def scratch(shape: tuple[int, ...], dtype: Any) -> Array:
    """A large array that is this thread's until its next call. Fresh memory is slow to touch."""
    size = prod(shape) * np.dtype(dtype).itemsize
    if len(getattr(_own, "memory", ())) < size:
        _own.memory = np.empty(size, np.uint8)
    return np.asarray(_own.memory[:size].view(dtype).reshape(shape))
