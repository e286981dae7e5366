// C functions that call Python ones. A ctypes callback would swallow the exception, and CuPy must
// see an allocation fail. Every argument that CuPy passes is an integer or a pointer.
#include <array>
#include <utility>
#include <vector>

extern "C" {
void* PyObject_CallFunction(void* callable, const char* format, ...);
void* Py_BuildValue(const char* format, ...);
long PyLong_AsLong(void* number);
void Py_IncRef(void* object);
void Py_DecRef(void* object);
}

namespace {

enum Returns { OBJECT, INT, ADDRESS };

struct Target {
  void* function;
  int returns;
};
std::vector<Target> targets;
bool is_exiting = false;

// Arguments that the caller did not pass are words of its own frame, and are ignored.
template <int INDEX>
long trampoline(long a, long b, long c, long d, long e, long f, long g, long h, long i, long j,
                long k) {
  const Target target = targets[INDEX];
  if (is_exiting) return target.returns == OBJECT ? reinterpret_cast<long>(Py_BuildValue("")) : 0;
  void* result =
      PyObject_CallFunction(target.function, "lllllllllll", a, b, c, d, e, f, g, h, i, j, k);
  if (target.returns == OBJECT) return reinterpret_cast<long>(result);
  if (result == nullptr) return target.returns == INT ? -1 : 0;  // As Cython signals an error.
  const long number = PyLong_AsLong(result);
  Py_DecRef(result);
  return number;
}

template <int... INDICES>
auto list_trampolines(std::integer_sequence<int, INDICES...>) {
  return std::array{trampoline<INDICES>...};
}

}  // namespace

// CuPy frees things while Python is taking its modules apart. From here on those calls do nothing.
extern "C" void stop_trampolines() { is_exiting = true; }

extern "C" void* make_trampoline(void* function, int returns) {
  static const auto trampolines = list_trampolines(std::make_integer_sequence<int, 96>());
  Py_IncRef(function);
  targets.push_back({function, returns});
  return reinterpret_cast<void*>(trampolines.at(targets.size() - 1));
}
