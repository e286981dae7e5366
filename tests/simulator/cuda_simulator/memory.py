"""Device memory: host bytes, each with a second byte that says whether a kernel may read it."""

import bisect
import ctypes
import mmap

import numpy as np

from . import counts, engine

UNWRITTEN, UNALLOCATED, WRITTEN = 0, 1, 0xFF  # As in interpreter/memory.h.
CAPACITY = 8 << 30  # Bytes of each GPU.

_blocks = {}
_bases = []


class Block:
    """What one cudaMalloc gives. CuPy's pool cuts it up."""

    def __init__(self, size, device):
        room = size + -size % mmap.PAGESIZE + mmap.PAGESIZE
        raw = np.frombuffer(mmap.mmap(-1, 2 * room), np.uint8)
        self.data, self.state = raw[:size], raw[room : room + size]
        self.base, self.size, self.device = raw.ctypes.data, size, device


def used_bytes(device):
    return sum(block.size for block in list(_blocks.values()) if block.device == device)


def allocate(size, device):
    block = Block(size, device)
    engine.library().add_allocation(block.base, block.state.ctypes.data, size, device)
    _blocks[block.base] = block
    bisect.insort(_bases, block.base)
    return block.base


def free(base):
    _bases.remove(base)
    engine.library().remove_allocation(base)
    del _blocks[base]


def block_at(address):
    """None for host memory."""
    bases = _bases.copy()  # Another thread may allocate meanwhile.
    index = bisect.bisect(bases, address)
    block = _blocks.get(bases[index - 1]) if index else None
    return block if block and address < block.base + block.size else None


def view(address, size):
    """The bytes, and their states if they are a device's."""
    if (block := block_at(address)) is None:
        return np.ctypeslib.as_array((ctypes.c_uint8 * size).from_address(address)), None
    part = slice(address - block.base, address - block.base + size)
    if part.stop > block.size:
        raise counts.SimulatorError(f"out of bounds: {size} bytes at {address:#x}")
    return block.data[part], block.state[part]


def checked_allocator(pool):
    """CuPy's pool, but what it hands out is unwritten, and its padding is out of bounds."""

    def malloc(size):
        pointer = pool.malloc(size)
        if size:
            _, state = view(pointer.ptr, pointer.mem.size)
            state[:size], state[size:] = UNWRITTEN, UNALLOCATED
        counts.record_memory()
        return pointer

    counts.pools.append(pool)
    return malloc
