#include "runtime/check.h"

#include <memory>

namespace runtime {
namespace {

enum Field { NAME, TYPE_NAME, DTYPE, LIMITS, FIELDS, IS_OPTIONAL };

struct Release {
  void operator()(PyObject* object) const { Py_DECREF(object); }
};
using Owned = std::unique_ptr<PyObject, Release>;

// These two answer as Python's own tests do: 1, 0, or -1 with an exception set.
int is_struct(PyObject* value, PyObject* type_name) {
  if (!PyTuple_Check(value)) return 0;
  const Owned name(PyType_GetName(Py_TYPE(value)));
  return name ? PyObject_RichCompareBool(name.get(), type_name, Py_EQ) : -1;
}

int is_array(PyObject* value, PyObject* array_type, PyObject* dtype) {
  static PyObject* const DTYPE_OF = PyUnicode_InternFromString("dtype");
  static PyObject* const FLAGS_OF = PyUnicode_InternFromString("flags");
  static PyObject* const IS_CONTIGUOUS = PyUnicode_InternFromString("c_contiguous");
  if (const int fits = PyObject_IsInstance(value, array_type); fits != 1) return fits;
  const Owned given(PyObject_GetAttr(value, DTYPE_OF));
  if (!given) return -1;
  if (const int fits = PyObject_RichCompareBool(given.get(), dtype, Py_EQ); fits != 1) return fits;
  const Owned flags(PyObject_GetAttr(value, FLAGS_OF));
  const Owned is_contiguous(flags ? PyObject_GetAttr(flags.get(), IS_CONTIGUOUS) : nullptr);
  return is_contiguous ? PyObject_IsTrue(is_contiguous.get()) : -1;
}

struct Check {
  PyObject* kernel;
  PyObject* array_type;
  PyObject* slots;

  bool add_all(PyObject* parameters, PyObject* values) const {
    const Py_ssize_t count = PyTuple_Size(parameters);
    if (PyTuple_Size(values) != count) {
      PyErr_Format(PyExc_TypeError, "%U takes %zd arguments, not %zd", kernel, count,
                   PyTuple_Size(values));
      return false;
    }
    for (Py_ssize_t i = 0; i < count; ++i) {
      if (!add(PyTuple_GetItem(parameters, i), PyTuple_GetItem(values, i))) return false;
    }
    return true;
  }

  bool add(PyObject* parameter, PyObject* value) const {
    static PyObject* const NULL_POINTER = PyLong_FromLong(0);
    const auto field = [&](Field which) { return PyTuple_GetItem(parameter, which); };
    int fits;
    if (field(LIMITS) != Py_None) {
      fits = PyLong_CheckExact(value) || PyBool_Check(value)
                 ? PySequence_Contains(field(LIMITS), value)
                 : 0;
    } else if (PyTuple_Size(field(FIELDS)) > 0) {
      fits = is_struct(value, field(TYPE_NAME));
      if (fits == 1) return add_all(field(FIELDS), value);
    } else if (value == Py_None) {
      fits = field(IS_OPTIONAL) == Py_True;
    } else {
      fits = is_array(value, array_type, field(DTYPE));
    }
    if (fits == 0) {
      PyErr_Format(PyExc_TypeError, "%U: %U must be %U, not %R", kernel, field(NAME),
                   field(TYPE_NAME), value);
    }
    return fits == 1 && PyList_Append(slots, value == Py_None ? NULL_POINTER : value) == 0;
  }
};

}  // namespace

PyObject* flatten(PyObject*, PyObject* args) {
  PyObject *kernel, *parameters, *values, *array_type;
  if (!PyArg_ParseTuple(args, "UO!O!O", &kernel, &PyTuple_Type, &parameters, &PyTuple_Type, &values,
                        &array_type)) {
    return nullptr;
  }
  Owned slots(PyList_New(0));
  const bool fits = slots && Check{kernel, array_type, slots.get()}.add_all(parameters, values);
  return fits ? slots.release() : nullptr;
}

PyObject* addresses(PyObject* module, PyObject* args) {
  static PyObject* const DATA = PyUnicode_InternFromString("data");
  static PyObject* const POINTER = PyUnicode_InternFromString("ptr");
  static PyObject* const DEVICE = PyUnicode_InternFromString("device_id");
  const Owned leading(PyTuple_GetSlice(args, 0, 4));
  PyObject* expected = leading ? PyTuple_GetItem(args, 4) : nullptr;
  Owned slots(expected ? flatten(module, leading.get()) : nullptr);
  for (Py_ssize_t i = 0; slots && i < PyList_Size(slots.get()); ++i) {
    PyObject* slot = PyList_GetItem(slots.get(), i);
    if (PyBool_Check(slot)) PyList_SetItem(slots.get(), i, PyLong_FromLong(slot == Py_True));
    if (PyLong_Check(slot)) continue;
    const Owned data(PyObject_GetAttr(slot, DATA));
    const Owned device(data ? PyObject_GetAttr(data.get(), DEVICE) : nullptr);
    Owned pointer(device ? PyObject_GetAttr(data.get(), POINTER) : nullptr);
    if (!pointer) return nullptr;
    if (PyObject_IsTrue(pointer.get()) &&
        !PyObject_RichCompareBool(device.get(), expected, Py_EQ)) {
      return PyErr_Format(PyExc_TypeError, "an array on cuda:%S was passed to cuda:%S",
                          device.get(), expected);
    }
    PyList_SetItem(slots.get(), i, pointer.release());
  }
  return slots.release();
}

}  // namespace runtime
