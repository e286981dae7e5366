"""A substitute for CuPy's sort, which is prebuilt machine code. It counts as one launch."""

import numpy as np

from . import counts, driver, memory


def sort(dtype, data_start, keys_start, shape):
    driver.finish_uploads()
    data, state = memory.view(data_start, int(np.prod(shape)) * np.dtype(dtype).itemsize)
    if (state != memory.WRITTEN).any():
        raise counts.SimulatorError("sort: read of unwritten memory")
    data.view(dtype).reshape(shape).sort()
    counts.record(launches=1)
