# Adds the definition of records_digest() to `target`: a digest of the pinned records. It is generated into a file
# of its own, so that new pins recompile nothing else.
function(shrew_define_records_digest target)
  set(root ${PROJECT_SOURCE_DIR}/tests/data/records)
  file(GLOB files CONFIGURE_DEPENDS RELATIVE ${root} ${root}/*.sam)
  if(NOT files)  # A source package without the tests: any change to the code might change the records.
    set(root ${PROJECT_SOURCE_DIR}/src)
    file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${root} ${root}/*.cpp ${root}/*.hpp)
  endif()

  set(listing "")  # As sha256sum prints it.
  foreach(name IN LISTS files)
    file(SHA256 ${root}/${name} sum)
    string(APPEND listing "${sum}  ${name}\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${root}/${name})
  endforeach()
  string(SHA256 digest "${listing}")

  set(source ${CMAKE_CURRENT_BINARY_DIR}/records_digest.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include "job/records_digest.hpp"

const char* shrew::records_digest() { return "@digest@"; }
]])
  target_sources(${target} PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
