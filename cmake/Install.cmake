# Two components: `library` and `program`.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/saltgate)

install(DIRECTORY include/saltgate TYPE INCLUDE COMPONENT library)

set_target_properties(saltgate_public PROPERTIES EXPORT_NAME saltgate)
set_target_properties(saltgate_core PROPERTIES EXPORT_NAME internal)
install(TARGETS saltgate_public saltgate_core EXPORT saltgateTargets COMPONENT library)
install(EXPORT saltgateTargets NAMESPACE saltgate:: DESTINATION ${package_folder} COMPONENT library)

if(TARGET saltgate_client)
  set_target_properties(saltgate_client PROPERTIES EXPORT_NAME client)
  install(TARGETS saltgate_client EXPORT saltgateClient COMPONENT library)
  install(EXPORT saltgateClient NAMESPACE saltgate:: DESTINATION ${package_folder}
          COMPONENT library)
endif()

write_basic_package_version_file(saltgateConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES cmake/saltgateConfig.cmake ${PROJECT_BINARY_DIR}/saltgateConfigVersion.cmake
        DESTINATION ${package_folder} COMPONENT library)

if(SALTGATE_GATEWAY)
  install(TARGETS saltgate COMPONENT program)
  install(FILES packaging/saltgate.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT program)
  install(DIRECTORY docs/ TYPE DOC COMPONENT program)
endif()
