"""The integer codes, on NumPy arrays: `pip install 'turnaj[numpy]'`.

A code stores neither the number of its values nor their bounds: the caller keeps them.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from .errors import InputError

__all__ = ["decode", "decode_sorted", "encode", "encode_sorted", "names"]

LARGEST = 2**32 - 1


def names() -> list[str]:
    """The names of the codecs."""
    return _native.codecs()


def encode(values: ArrayLike, codec: str = "tournament") -> bytes:
    """The code of integers from 0 to 2**32 - 1."""
    return _native.encode(codec, _packed(values), None)


def decode(code: bytes, count: int, codec: str = "tournament") -> NDArray[np.uint32]:
    """The `count` integers that `encode` was given."""
    return _unpacked(_native.decode(codec, code, count, None))


def encode_sorted(
    values: ArrayLike, codec: str = "tournament", *, low: int = 0, high: int = LARGEST
) -> bytes:
    """The code of strictly increasing integers from `low` to `high`, such as a posting list."""
    return _native.encode(codec, _packed(values), (low, high))


def decode_sorted(
    code: bytes, count: int, codec: str = "tournament", *, low: int = 0, high: int = LARGEST
) -> NDArray[np.uint32]:
    """The `count` integers that `encode_sorted` was given with the same bounds."""
    return _unpacked(_native.decode(codec, code, count, (low, high)))


def _packed(values: ArrayLike) -> bytes:
    array = np.asarray(values)
    if array.ndim != 1:
        raise InputError(f"the values have {array.ndim} dimensions; give one, as ravel() does")
    if array.size and (array.dtype.kind not in "iu" or array.min() < 0 or array.max() > LARGEST):
        raise InputError(f"the values must be integers from 0 to {LARGEST}")
    return array.astype("<u4", copy=False).tobytes()


def _unpacked(packed: bytes) -> NDArray[np.uint32]:
    return np.frombuffer(packed, dtype="<u4").astype(np.uint32)
