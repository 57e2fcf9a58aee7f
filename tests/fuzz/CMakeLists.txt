# libFuzzer programs. With clang:
#   cmake -B build-fuzz -DCMAKE_CXX_COMPILER=clang++ -DSHREW_FUZZ=ON -DBUILD_TESTING=OFF
#   cmake --build build-fuzz --target fuzz_sequence_files

set(SHREW_FUZZ_SECONDS 600 CACHE STRING "How long each fuzz_* target runs")
set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
set(instrumentation -g -O1 -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link ${sanitizers})

get_property(layers DIRECTORY ${PROJECT_SOURCE_DIR}/src PROPERTY BUILDSYSTEM_TARGETS)
foreach(layer IN LISTS layers)
  target_compile_options(${layer} PRIVATE ${instrumentation})
  target_link_options(${layer} PUBLIC -fsanitize=fuzzer-no-link ${sanitizers})
endforeach()

# Builds NAME_fuzzer from NAME_fuzzer.cpp and the libraries that follow, and adds the target fuzz_NAME, which
# runs it from the inputs in seeds/NAME. What it finds stays in the build directory.
function(shrew_fuzzer name)
  add_executable(${name}_fuzzer ${name}_fuzzer.cpp ../support/temp_dir.cpp)
  target_include_directories(${name}_fuzzer PRIVATE ..)
  target_compile_options(${name}_fuzzer PRIVATE ${instrumentation})
  target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
  target_link_libraries(${name}_fuzzer PRIVATE ${ARGN})
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${name})
  add_custom_target(fuzz_${name} USES_TERMINAL COMMAND ${name}_fuzzer
    -max_total_time=${SHREW_FUZZ_SECONDS} -timeout=10 ${name} ${CMAKE_CURRENT_SOURCE_DIR}/seeds/${name})
endfunction()

shrew_fuzzer(sequence_files shrew_input)
shrew_fuzzer(sam_text shrew_output)
shrew_fuzzer(run_index shrew_query)
shrew_fuzzer(index_loader shrew_index)
target_compile_definitions(index_loader_fuzzer PRIVATE SHREW_TEST_DATA="${PROJECT_SOURCE_DIR}/tests/data")
