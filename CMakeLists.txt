cmake_minimum_required(VERSION 3.18...4.0)
project(unfairloc LANGUAGES CXX)

option(UNFAIRLOC_WERROR "Treat compiler warnings as errors" OFF)
set(UNFAIRLOC_SANITIZE "" CACHE STRING "Sanitizers to build with: 'address,undefined' or 'thread'")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

# Said outright, or pybind11 tries it out, for which Zig compiles its whole C++ library again.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

if(MSVC)
  # C4068 is for the pragmas that steer other compilers' optimisers.
  add_compile_options(/W3 /wd4068 /permissive- /fp:precise /utf-8 /bigobj /D_CRT_SECURE_NO_WARNINGS
                      $<$<BOOL:${UNFAIRLOC_WERROR}>:/WX>)
else()
  # No fused multiply-add: a seed must give the same search on every processor.
  add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -ffp-contract=off
                      -fno-trapping-math $<$<BOOL:${UNFAIRLOC_WERROR}>:-Werror>)
endif()
if(UNFAIRLOC_SANITIZE)
  add_compile_options(-fsanitize=${UNFAIRLOC_SANITIZE} -fno-sanitize-recover=all
                      -O2 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${UNFAIRLOC_SANITIZE})
endif()

# The bindings are one unit, so that pybind11's templates are compiled once. It is the longest job,
# so it comes first. They only convert arguments, and optimising them fully would double their time.
file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
add_library(bindings OBJECT ${binding_sources})
target_include_directories(bindings PRIVATE cpp)
target_link_libraries(bindings PRIVATE pybind11::module)
set_target_properties(bindings PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(NOT MSVC)
  target_compile_options(bindings PRIVATE -O1)
endif()

# Reading the standard headers is half the time of an engine file, so they are read once. The
# engine's files stay apart: they may use the same private names.
file(GLOB_RECURSE engine_sources CONFIGURE_DEPENDS cpp/*.cpp)
list(REMOVE_ITEM engine_sources ${binding_sources})
add_library(engine OBJECT ${engine_sources})
target_include_directories(engine PRIVATE cpp)
target_link_libraries(engine PRIVATE Threads::Threads)
target_precompile_headers(engine PRIVATE
  <algorithm> <array> <atomic> <bit> <chrono> <cmath> <condition_variable> <deque> <functional>
  <limits> <map> <memory> <mutex> <numeric> <optional> <set> <span> <stdexcept> <string> <thread>
  <unordered_map> <vector>)

# Of an inline function that both use, the linker keeps the first copy: the engine's, fully optimised.
pybind11_add_module(_core NO_EXTRAS $<TARGET_OBJECTS:engine> $<TARGET_OBJECTS:bindings>)
target_link_libraries(_core PRIVATE Threads::Threads)
install(TARGETS _core DESTINATION unfairloc)
