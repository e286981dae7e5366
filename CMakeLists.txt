# Builds the CPU device: every kernel file, compiled as ordinary C++, behind one extension module.
cmake_minimum_required(VERSION 3.26)
project(gpuconn LANGUAGES CXX)

set(GPUCONN_SANITIZE "" CACHE STRING "Value of -fsanitize=, or empty")

find_package(Python REQUIRED COMPONENTS Interpreter Development.SABIModule)
find_package(Threads REQUIRED)

# Each kernel file gets a translation unit that includes it and registers its kernels by name.
file(GLOB kernel_files CONFIGURE_DEPENDS kernels/*/*.cu kernels/*/*.cpp)
list(FILTER kernel_files EXCLUDE REGEX "/runtime/[^/]*$")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${kernel_files})
foreach(path IN LISTS kernel_files)
  file(READ ${path} source)
  string(REGEX MATCHALL "__(global|serial)__ void [a-z0-9_]+" kernels "${source}")
  list(TRANSFORM kernels REPLACE "__.+__ void (.+)" "REGISTER_KERNEL(\\1)\n")
  list(JOIN kernels "" registrations)
  file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR}/kernels ${path})
  set(unit ${CMAKE_CURRENT_BINARY_DIR}/units/${name}.cpp)
  file(CONFIGURE OUTPUT ${unit} @ONLY
       CONTENT "#include \"@path@\"\n#include \"runtime/registry.h\"\n@registrations@")
  list(APPEND units ${unit})
endforeach()

python_add_library(_host MODULE WITH_SOABI USE_SABI 3.11
                   kernels/runtime/check.cpp kernels/runtime/module.cpp
                   kernels/runtime/pool.cpp ${units})
target_include_directories(_host PRIVATE kernels)
target_compile_features(_host PRIVATE cxx_std_17)
target_compile_options(_host PRIVATE -Wall -Wextra -fno-strict-aliasing)
# `&` and `|` on conditions are meant: they spare a branch that would be mispredicted.
target_compile_options(_host PRIVATE $<$<CXX_COMPILER_ID:Clang,AppleClang>:
                       -Wno-unknown-warning-option -Wno-bitwise-instead-of-logical>)
target_link_libraries(_host PRIVATE Threads::Threads)
set_target_properties(_host PROPERTIES CXX_VISIBILITY_PRESET hidden)
if(GPUCONN_SANITIZE)
  target_compile_options(_host PRIVATE -O1 -g -fsanitize=${GPUCONN_SANITIZE} -fno-sanitize-recover=all)
  target_link_options(_host PRIVATE -fsanitize=${GPUCONN_SANITIZE})
endif()

install(TARGETS _host DESTINATION gpuconn/_devices)
install(DIRECTORY kernels DESTINATION gpuconn/_devices PATTERN runtime EXCLUDE)
