"""A stand-in for CuPy that runs kernels' PTX on the host. See docs/architecture.md."""

from numpy import bool_, float32, float64, int8, int16, int32, int64, uint8, uint16, uint32, uint64

from . import cuda, simulator
from ._array import ndarray
from ._module import RawKernel, RawModule
from ._routines import (
    arange,
    array,
    asarray,
    ascontiguousarray,
    asnumpy,
    concatenate,
    copyto,
    cumsum,
    empty,
    from_dlpack,
    full,
    get_default_memory_pool,
    isfinite,
    nonzero,
    ones,
    stack,
    zeros,
)

__version__ = "14.2.0+simulated"
