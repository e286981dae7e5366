"""Sparse matrices as containers of device arrays. SciPy does their conversions."""

import cupy
import scipy.sparse


class spmatrix:
    format = None
    _parts = ()

    def __init__(self, arg1, shape=None):
        if isinstance(arg1, spmatrix):
            host = arg1._on_host()
        elif scipy.sparse.issparse(arg1):
            host = arg1
        else:
            host = self._host_type()(_peek(arg1), shape=shape)
        host = host.asformat(self.format)
        self.shape = host.shape
        for part in self._parts:
            setattr(self, part, cupy.asarray(getattr(host, part)))

    nnz = property(lambda self: self.data.size)
    dtype = property(lambda self: self.data.dtype)
    device = property(lambda self: self.data.device)

    def _host_type(self):
        return getattr(scipy.sparse, f"{self.format}_matrix")

    def _on_host(self):
        data, *ids = (_peek(getattr(self, part)) for part in self._parts)
        parts = (data, tuple(ids)) if self.format == "coo" else (data, *ids)
        return self._host_type()(parts, shape=self.shape)

    def get(self):
        cupy.simulator.record(host_reads=len(self._parts), bytes_to_host=self.data.nbytes)
        return self._on_host()

    def tocoo(self):
        return self if self.format == "coo" else coo_matrix(self)

    def tocsr(self):
        return self if self.format == "csr" else csr_matrix(self)

    def tocsc(self):
        return self if self.format == "csc" else csc_matrix(self)


def _peek(value):
    if isinstance(value, cupy.ndarray):
        return value._read().copy()
    return tuple(map(_peek, value)) if isinstance(value, tuple) else value


class csr_matrix(spmatrix):
    format, _parts = "csr", ("data", "indices", "indptr")


class csc_matrix(spmatrix):
    format, _parts = "csc", ("data", "indices", "indptr")


class coo_matrix(spmatrix):
    format, _parts = "coo", ("data", "row", "col")


class csr_array(csr_matrix):
    pass


def issparse(x):
    return isinstance(x, spmatrix)
