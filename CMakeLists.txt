cmake_minimum_required(VERSION 3.18...3.31)
project(nx_blest LANGUAGES CXX)

option(BLEST_WERROR "Treat warnings as errors" OFF)
set(BLEST_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize")

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" OR WIN32)
  message(FATAL_ERROR "nx-blest needs GCC or Clang on a POSIX system; on Windows, use WSL")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpu_src/*.cpp)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|amd64|AMD64)$" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  # Only these two files may use more than the baseline; steps.cpp picks one at run time.
  set(avx2 -mavx2 -mbmi -mbmi2 -mpopcnt)
  set(avx512 ${avx2} -mavx512f -mavx512bw -mavx512vl -mavx512dq)
  set_source_files_properties(cpu_src/steps/avx2.cpp PROPERTIES COMPILE_OPTIONS "${avx2}")
  set_source_files_properties(cpu_src/steps/avx512.cpp PROPERTIES COMPILE_OPTIONS "${avx512}")
  set_source_files_properties(cpu_src/steps/steps.cpp PROPERTIES COMPILE_DEFINITIONS BLEST_X86)
else()
  list(FILTER sources EXCLUDE REGEX "/avx(2|512)\\.cpp$")
endif()

if(BLEST_SANITIZE)
  add_compile_options(-fsanitize=${BLEST_SANITIZE} -fno-sanitize-recover=all -g -O1)
  add_compile_definitions(BLEST_SANITIZED)
  add_link_options(-fsanitize=${BLEST_SANITIZE})
  set(keep_symbols NOSTRIP)
endif()

# The extension lies beside the package, not in it, so that it is found even when a checkout's
# nx_blest/ hides the installed one.
nanobind_add_module(_nx_blest NOMINSIZE NB_SUPPRESS_WARNINGS ${keep_symbols} ${sources})
target_include_directories(_nx_blest PRIVATE cpu_src)
target_link_libraries(_nx_blest PRIVATE Threads::Threads)
# Without contraction, every instruction set rounds harmonic sums alike.
target_compile_options(_nx_blest PRIVATE -Wall -Wextra -ffp-contract=off
                       $<$<BOOL:${BLEST_WERROR}>:-Werror>)

install(TARGETS _nx_blest LIBRARY DESTINATION .)
if(NOT SKBUILD_STATE STREQUAL "editable")
  install(DIRECTORY cuda_src DESTINATION nx_blest)
endif()
