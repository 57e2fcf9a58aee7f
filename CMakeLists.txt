cmake_minimum_required(VERSION 3.22)
project(shrew VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "A DNA short-read mapper for machines with too little memory for the genome")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(BUILD_TESTING "Build the tests" ON)
option(SHREW_BENCHMARKS "Build the programs in bench" OFF)
option(SHREW_WERROR "Treat compiler warnings as errors" OFF)
option(SHREW_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(SHREW_FUZZ "Build the fuzzers, and everything with sanitizers (needs clang)" OFF)

# Fused multiply-add would make results depend on the CPU.
add_compile_options(-Wall -Wextra -Wshadow -Wpedantic -ffp-contract=off $<$<BOOL:${SHREW_WERROR}>:-Werror>)

if(SHREW_SANITIZE)
  add_compile_options(-O1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

# Each folder is one translation unit by default, since its headers take longer to compile than its code.
option(CMAKE_UNITY_BUILD "Compile each folder as a whole" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
# GCC would take each included source file for a header.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)

add_subdirectory(src)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
if(SHREW_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(SHREW_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
