find_package(benchmark REQUIRED)
find_library(PARASAIL_LIBRARY parasail REQUIRED)
find_library(EDLIB_LIBRARY edlib REQUIRED)
find_library(WFA2_LIBRARY wfa2cpp REQUIRED)
find_path(WFA2_INCLUDE_DIR bindings/cpp/WFAligner.hpp PATH_SUFFIXES wfa2lib REQUIRED)

add_executable(design_choices design_choices.cpp)
target_include_directories(design_choices SYSTEM PRIVATE ${WFA2_INCLUDE_DIR})
target_link_libraries(design_choices PRIVATE shrew_job shrew_modes_long benchmark::benchmark ${PARASAIL_LIBRARY}
                      ${WFA2_LIBRARY} ${EDLIB_LIBRARY})

add_executable(kernels kernels.cpp)
target_link_libraries(kernels PRIVATE shrew_job benchmark::benchmark)

add_executable(seed_choices seed_choices.cpp)
target_link_libraries(seed_choices PRIVATE shrew_construct)

add_executable(grow_genome grow_genome.cpp)
add_executable(design_schemes design_schemes.cpp)

add_executable(htslib_choices htslib_choices.cpp)
target_link_libraries(htslib_choices PRIVATE shrew_input shrew_output benchmark::benchmark)
