find_package(GTest REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(edlib REQUIRED IMPORTED_TARGET edlib-1)
include(GoogleTest)

# Tests name only the fields that matter to them.
add_compile_options(-Wno-missing-field-initializers $<$<CONFIG:Release>:-O1>)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(shrew_test_support STATIC ${support_sources})
target_compile_options(shrew_test_support PRIVATE -O2)  # The oracles do most of the tests' work.
target_include_directories(shrew_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(shrew_test_support PUBLIC
  SHREW_BINARY="$<TARGET_FILE:shrew>" SHREW_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
target_link_libraries(shrew_test_support PUBLIC shrew_align GTest::gmock GTest::gtest_main)

add_library(shrew_test_fixture STATIC fixture/tiny_genome.cpp)
target_link_libraries(shrew_test_fixture PUBLIC shrew_test_support shrew_job shrew_modes_best)
add_library(shrew_test_io STATIC fixture/io.cpp)
target_link_libraries(shrew_test_io PUBLIC shrew_test_support shrew_input shrew_output)
add_library(shrew_test_program STATIC fixture/program.cpp)
target_link_libraries(shrew_test_program PUBLIC shrew_test_support)
add_dependencies(shrew_test_program shrew)

# One test program for each folder here, named after the folder of src that it tests.
function(shrew_tests folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${folder}_tests ${sources})
  target_link_libraries(${folder}_tests PRIVATE shrew_test_support ${ARGN})
  # AddressSanitizer would check both suffixes to their ends in each comparison of the naive sort.
  gtest_discover_tests(${folder}_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
    PROPERTIES LABELS ${folder} TIMEOUT 600 ENVIRONMENT ASAN_OPTIONS=strict_memcmp=0)
endfunction()

shrew_tests(core)
shrew_tests(os shrew_test_io)
shrew_tests(sweep)
shrew_tests(index shrew_test_fixture)
shrew_tests(stream shrew_test_io)
shrew_tests(input shrew_test_io)
shrew_tests(sorting shrew_sorting)
shrew_tests(output shrew_test_io)
shrew_tests(blocksort shrew_blocksort)
shrew_tests(construct shrew_construct)
shrew_tests(search shrew_search)
shrew_tests(align PkgConfig::edlib)
shrew_tests(inserts shrew_test_program)
shrew_tests(seed shrew_test_fixture)
shrew_tests(modes shrew_test_fixture shrew_modes_aln shrew_modes_all shrew_modes_long PkgConfig::edlib)
shrew_tests(job shrew_test_fixture shrew_test_program)
shrew_tests(query shrew_test_fixture shrew_query PkgConfig::edlib)
shrew_tests(runs shrew_test_fixture shrew_query shrew_runs_build)
shrew_tests(filter shrew_test_fixture shrew_test_program shrew_filter shrew_modes_all)
shrew_tests(api shrew_test_program shrew::shrew)
shrew_tests(cli shrew_test_program)
shrew_tests(records shrew_test_program)
# These would take far longer to optimise than to run.
foreach(folder core os sweep stream input sorting output inserts api cli records)
  target_compile_options(${folder}_tests PRIVATE -O0)
endforeach()

if(CMAKE_SYSTEM_NAME STREQUAL Linux AND NOT SHREW_SANITIZE)
  add_library(mock_file_system MODULE system/mock_file_system.cpp)
  set_target_properties(mock_file_system PROPERTIES UNITY_BUILD OFF LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_compile_options(mock_file_system PRIVATE -U_FORTIFY_SOURCE -Wno-shadow)
endif()

# These are linked into nothing here, but they are always compiled, so that they are linted and do not go stale.
file(GLOB unlinked_sources CONFIGURE_DEPENDS fuzz/*.cpp ../examples/*/*.cpp ../src/os/platform/posix.cpp)
add_library(unlinked_sources OBJECT ${unlinked_sources})
set_target_properties(unlinked_sources PROPERTIES UNITY_BUILD OFF)
target_compile_options(unlinked_sources PRIVATE -O0)
target_link_libraries(unlinked_sources PRIVATE shrew_test_support shrew_job shrew_query shrew::shrew)
