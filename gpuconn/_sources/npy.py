"""NumPy's .npy, as a view of its bytes. Nothing is unpickled."""

import io
import math
from tokenize import TokenError

import numpy as np
from numpy.typing import NDArray

from .source import SAMPLE_BYTES, Source

NPY_MARK = b"\x93NUMPY"


def array_of(source: Source) -> NDArray[np.generic]:
    """A view of the bytes, so that a header cannot make us allocate."""
    stream, formats = io.BytesIO(source.data[:SAMPLE_BYTES]), np.lib.format
    try:
        is_first = formats.read_magic(stream) == (1, 0)
        header = formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0
        shape, is_fortran, dtype = header(stream)
    except (ValueError, SyntaxError, TokenError) as error:
        raise source.error(f"its .npy header is damaged: {error}") from error
    if dtype.hasobject:
        raise source.error("it holds pickled Python objects, which are never loaded")
    needed, held = math.prod(shape) * dtype.itemsize, len(source.data) - stream.tell()
    if not 0 <= needed <= held:
        raise source.error(f"its header promises {needed:,} bytes of data, but it has {held:,}")
    return np.ndarray(shape, dtype, source.data, stream.tell(), order="F" if is_fortran else "C")
