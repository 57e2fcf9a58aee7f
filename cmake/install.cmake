# What `cmake --install` and `cpack` deliver.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS shrew)
# The link named bwa has a folder of its own, so that it hides the real bwa only from those who ask for that.
set(link_dir ${CMAKE_INSTALL_LIBEXECDIR}/shrew)
file(RELATIVE_PATH link_target ${CMAKE_INSTALL_FULL_LIBEXECDIR}/shrew ${CMAKE_INSTALL_FULL_BINDIR}/shrew)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/packaging)
file(CREATE_LINK ${link_target} ${PROJECT_BINARY_DIR}/packaging/bwa-link SYMBOLIC)
install(FILES ${PROJECT_BINARY_DIR}/packaging/bwa-link RENAME bwa DESTINATION ${link_dir})

if(TARGET shrew_api)
  install(TARGETS shrew_api EXPORT shrew INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY include/shrew TYPE INCLUDE)

  # The library's own dependencies are private, so the exported target is all that find_package needs.
  set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/shrew)
  install(EXPORT shrew FILE shrew-config.cmake NAMESPACE shrew:: DESTINATION ${package_dir})
  write_basic_package_version_file(${PROJECT_BINARY_DIR}/shrew-config-version.cmake COMPATIBILITY AnyNewerVersion)
  install(FILES ${PROJECT_BINARY_DIR}/shrew-config-version.cmake DESTINATION ${package_dir})
endif()

if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
  add_custom_command(OUTPUT shrew.1 COMMAND shrew --man > shrew.1 DEPENDS shrew)
  add_custom_target(shrew_man_page ALL DEPENDS shrew.1)
  install(FILES ${PROJECT_BINARY_DIR}/shrew.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()
install(FILES tools/completion.bash RENAME shrew DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(DIRECTORY tools/workflow DESTINATION ${CMAKE_INSTALL_DATADIR}/shrew USE_SOURCE_PERMISSIONS)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB TGZ)
  set(CPACK_PACKAGE_CONTACT "The shrew developers")
  set(CPACK_PACKAGE_FILE_NAME shrew-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR})
  set(CPACK_PACKAGE_DESCRIPTION "The index stays on the SSD, and the memory budget changes the speed but never\nthe answer.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "samtools, snakemake, multiqc, bwa, bowtie2")
  include(CPack)
endif()
