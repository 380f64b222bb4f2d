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

set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

if(MSVC)
  # C4068 is for the pragmas that steer other compilers' optimisers.
  add_compile_options(/W3 /wd4068 /permissive- /fp:precise /utf-8 /bigobj
                      $<$<BOOL:${UNFAIRLOC_WERROR}>:/WX>)
else()
  # No fused multiply-add: a seed must give the same search on every processor.
  add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -ffp-contract=off
                      -fno-trapping-math $<$<BOOL:${UNFAIRLOC_WERROR}>:-Werror>)
endif()
if(UNFAIRLOC_SANITIZE)
  add_compile_options(-fsanitize=${UNFAIRLOC_SANITIZE} -fno-sanitize-recover=all
                      -O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${UNFAIRLOC_SANITIZE})
endif()

file(GLOB_RECURSE engine_sources CONFIGURE_DEPENDS
     cpp/model/*.cpp cpp/estimating/*.cpp cpp/follower/*.cpp cpp/leader/*.cpp)
add_library(engine STATIC ${engine_sources})
target_include_directories(engine PUBLIC cpp)
target_link_libraries(engine PUBLIC Threads::Threads)

file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
pybind11_add_module(_core NO_EXTRAS ${binding_sources})
target_link_libraries(_core PRIVATE engine)
install(TARGETS _core DESTINATION unfairloc)
