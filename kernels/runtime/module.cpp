// gpuconn._devices._host: checks arguments, and launches a kernel on the CPU without the GIL.
#include <Python.h>

#include <utility>

#include "runtime/check.h"
#include "runtime/pages.h"
#include "runtime/pool.h"
#include "runtime/registry.h"

namespace {

constexpr Py_ssize_t MAX_SLOTS = 32;

// Holds each array's buffer for as long as the kernel runs.
class Arguments {
 public:
  ~Arguments() {
    while (held_ > 0) PyBuffer_Release(&buffers_[--held_]);
  }

  bool add(PyObject* value) {
    if (PyLong_Check(value)) {
      slots_[count_++] = PyLong_AsLongLong(value);
      return !PyErr_Occurred();
    }
    if (PyObject_GetBuffer(value, &buffers_[held_], PyBUF_SIMPLE) != 0) return false;
    slots_[count_++] = reinterpret_cast<runtime::Slot>(buffers_[held_++].buf);
    return true;
  }

  const runtime::Slot* slots() const { return slots_; }

 private:
  runtime::Slot slots_[MAX_SLOTS];
  Py_buffer buffers_[MAX_SLOTS];
  int count_ = 0;
  int held_ = 0;
};

PyObject* launch(PyObject*, PyObject* args) {
  const char* name;
  int threads;
  PyObject* values;
  if (!PyArg_ParseTuple(args, "siO!", &name, &threads, &PyList_Type, &values)) return nullptr;
  const auto found = runtime::kernels().find(name);
  const Py_ssize_t count = PyList_Size(values);
  if (found == runtime::kernels().end() || Py_ssize_t(found->second.slots) != count ||
      count > MAX_SLOTS) {
    return PyErr_Format(PyExc_TypeError, "no kernel %s takes %zd slots", name, count);
  }
  Arguments arguments;
  for (Py_ssize_t i = 0; i < count; ++i) {
    if (!arguments.add(PyList_GetItem(values, i))) return nullptr;
  }

  PyThreadState* interpreter = PyEval_SaveThread();
  runtime::Launch job;
  job.threads = threads;
  job.kernel = [&] { found->second.call(arguments.slots()); };
  job.should_stop = [&] {
    PyEval_RestoreThread(interpreter);
    const bool raised = PyErr_CheckSignals() != 0;
    interpreter = PyEval_SaveThread();
    return raised;
  };
  runtime::run(job);
  PyEval_RestoreThread(interpreter);

  if (PyErr_Occurred()) return nullptr;
  if (job.out_of_memory) return PyErr_NoMemory();
  return Py_NewRef(Py_None);  // From 3.12, Py_RETURN_NONE omits the reference that 3.11 needs.
}

// Calls a function, and returns a tuple (total, caller, busiest) for each of its launches on a
// team.
PyObject* time_teams(PyObject*, PyObject* function) {
  std::vector<runtime::TeamTime> times;
  auto* const outer = std::exchange(runtime::team_times, &times);
  PyObject* result = PyObject_CallNoArgs(function);
  runtime::team_times = outer;
  PyObject* rows = result ? PyList_New(times.size()) : nullptr;
  Py_XDECREF(result);
  for (size_t i = 0; rows && i < times.size(); ++i) {
    PyObject* row = Py_BuildValue("LLL", times[i].total, times[i].caller, times[i].busiest);
    if (!row || PyList_SetItem(rows, i, row) != 0) Py_CLEAR(rows);
  }
  return rows;
}

PyObject* guard_pages(PyObject*, PyObject* mapped) {
  Py_buffer buffer;
  if (PyObject_GetBuffer(mapped, &buffer, PyBUF_SIMPLE) != 0) return nullptr;
  const int guard = runtime::GuardedPages::add(buffer.buf, buffer.len);
  PyBuffer_Release(&buffer);
  return PyLong_FromLong(guard);
}

PyObject* unguard_pages(PyObject*, PyObject* guard) {
  runtime::GuardedPages::remove(PyLong_AsLong(guard));
  return PyErr_Occurred() ? nullptr : Py_NewRef(Py_None);
}

PyMethodDef methods[] = {{"guard_pages", guard_pages, METH_O, "guard_pages(mapped)"},
                         {"unguard_pages", unguard_pages, METH_O, "unguard_pages(guard)"},
                         {"time_teams", time_teams, METH_O, "time_teams(function)"},
                         {"launch", launch, METH_VARARGS, "launch(name, threads, slots)"},
                         {"flatten", runtime::flatten, METH_VARARGS,
                          "flatten(kernel, parameters, arguments, array_type)"},
                         {"addresses", runtime::addresses, METH_VARARGS,
                          "addresses(kernel, parameters, arguments, array_type, device)"},
                         {}};

PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, "_host", nullptr, -1, methods, nullptr, nullptr, nullptr, nullptr};

}  // namespace

PyMODINIT_FUNC PyInit__host() { return PyModule_Create(&definition); }
