cmake_minimum_required(VERSION 3.22)
project(shrew VERSION 0.2.0 LANGUAGES CXX
        DESCRIPTION "A DNA read mapper for machines with too little memory for the genome")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The layers go into the shared library too, which exports only what include/shrew declares.
if(NOT SHREW_STATIC)
  set(CMAKE_POSITION_INDEPENDENT_CODE ON)
endif()
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(has_own_tests OFF)
if(PROJECT_IS_TOP_LEVEL AND EXISTS ${PROJECT_SOURCE_DIR}/tests/CMakeLists.txt)  # A source package may leave them out.
  set(has_own_tests ON)
endif()
option(BUILD_TESTING "Build the tests" ${has_own_tests})
option(SHREW_POSIX_ONLY "Use no call that only Linux has, as on any other system" OFF)
option(SHREW_STATIC "Link the program statically, and leave out the library, as tools/release.sh does" OFF)
option(SHREW_BENCHMARKS "Build the programs in bench" OFF)
option(SHREW_WERROR "Treat compiler warnings as errors" OFF)
option(SHREW_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(SHREW_FUZZ "Build the fuzzers, and everything with sanitizers (needs clang)" OFF)

# Fused multiply-add would make results depend on the CPU.
add_compile_options(-Wall -Wextra -Wshadow -Wpedantic -ffp-contract=off $<$<BOOL:${SHREW_WERROR}>:-Werror>)

# Some distributions turn this on. GCC would then inline whole layers into each loop of core/cpu.hpp, and stall.
add_compile_options(-fno-lto)

if(SHREW_SANITIZE)
  add_compile_options(-O1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

# Each folder is one translation unit by default, since its headers take longer to compile than its code.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
# GCC would take each included source file for a header.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)

include(cmake/records_digest.cmake)
add_subdirectory(src)
include(cmake/install.cmake)
if(BUILD_TESTING AND PROJECT_IS_TOP_LEVEL)
  enable_testing()
  add_subdirectory(tests)
endif()
if(SHREW_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(SHREW_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
