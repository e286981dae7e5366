// Checks a launch's arguments against the kernel's parameters, for both devices. In Python this
// would take longer than the kernels of a small graph do.
#pragma once
#include <Python.h>

namespace runtime {

// flatten(kernel_name, parameters, arguments, array_type) gives an array or an int for each 8-byte
// slot. See Parameter in gpuconn/_devices/signatures.py.
PyObject* flatten(PyObject* module, PyObject* args);

// The same for CuPy's arrays on the GPU whose index comes last, with each one's address in its
// place.
PyObject* addresses(PyObject* module, PyObject* args);

}  // namespace runtime
