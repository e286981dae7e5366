// Finds a kernel by name, and calls it with arguments that arrive as a row of 8-byte slots.
#pragma once
#include <cstdint>
#include <cstring>
#include <string>
#include <tuple>
#include <type_traits>
#include <unordered_map>

namespace runtime {

using Slot = std::int64_t;

struct Kernel {
  void (*call)(const Slot*);
  std::size_t slots;
};

inline std::unordered_map<std::string, Kernel>& kernels() {
  static std::unordered_map<std::string, Kernel> table;
  return table;
}

template <class T>
constexpr std::size_t SLOTS = (sizeof(T) + sizeof(Slot) - 1) / sizeof(Slot);

template <class T>
T take(const Slot*& slots) {
  T value;
  if constexpr (std::is_integral_v<T>) {
    value = static_cast<T>(*slots);
  } else {
    std::memcpy(&value, slots, sizeof(T));
  }
  slots += SLOTS<T>;
  return value;
}

template <auto kernel, class... Parameters>
bool add_kernel(const char* name, void (*)(Parameters...)) {
  // Braces evaluate from left to right, which a call's own parentheses do not promise.
  const auto call = [](const Slot* slots) {
    std::apply(kernel, std::tuple<Parameters...>{take<Parameters>(slots)...});
  };
  return kernels().emplace(name, Kernel{call, (SLOTS<Parameters> + ...)}).second;
}

}  // namespace runtime

#define REGISTER_KERNEL(name) \
  [[maybe_unused]] static const bool name##_added = runtime::add_kernel<name>(#name, name);
