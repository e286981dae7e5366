"""Puts Python functions in the place of CuPy's calls to the CUDA runtime and driver.

CuPy's Cython modules find those calls in capsules, in `__pyx_capi__`, when they are imported.
"""

import ctypes
import importlib
import re

from . import engine

_api = ctypes.PyDLL(None)
_api.PyCapsule_GetName.argtypes = [ctypes.py_object]
_api.PyCapsule_GetName.restype = ctypes.c_char_p
_api.PyCapsule_SetPointer.argtypes = [ctypes.py_object, ctypes.c_void_p]
_RETURNS_OBJECT, _RETURNS_INT, _RETURNS_ADDRESS = range(3)


def _argument(kind, word):
    """A register's upper half means nothing if its argument is 32 bits wide."""
    if kind == "PyObject *":
        return ctypes.cast(word, ctypes.py_object).value
    return word if kind in ("intptr_t", "size_t") else ctypes.c_int(word).value


def _hook(capsule, function):
    signature = _api.PyCapsule_GetName(capsule).decode()
    result, parameters = re.fullmatch(r"(.*?) ?\((.*)\)", signature).groups()
    kinds = [k for k in parameters.split(", ") if "__pyx_" not in k and k != "void"]

    def call(*words):
        return function(*map(_argument, kinds, words))

    returns = {"int": _RETURNS_INT, "intptr_t": _RETURNS_ADDRESS}.get(result, _RETURNS_OBJECT)
    _api.PyCapsule_SetPointer(capsule, engine.library().make_trampoline(call, returns))


def install(module_name, functions):
    """Each static method of `functions` replaces its namesake, for Cython and for Python."""
    module = importlib.import_module(module_name)
    for name in vars(functions):
        if not name.startswith("__"):
            _hook(module.__pyx_capi__[name], getattr(functions, name))
            setattr(module, name, getattr(functions, name))
