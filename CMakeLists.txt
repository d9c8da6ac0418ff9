cmake_minimum_required(VERSION 3.25)
project(saltgate VERSION 0.1.0 LANGUAGES CXX)

option(SALTGATE_GATEWAY "Build the program as well as the library" ${PROJECT_IS_TOP_LEVEL})
option(SALTGATE_TESTS "Build the unit tests" OFF)
option(SALTGATE_UNITY "Compile the sources of each folder as one" ON)
option(SALTGATE_WERROR "Treat compiler warnings as errors" OFF)

include(GNUInstallDirs)
include(cmake/Toolchain.cmake)
include(cmake/Sanitize.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Library.cmake)

add_subdirectory(src)
if(CURL_FOUND AND PROJECT_IS_TOP_LEVEL AND EXISTS ${PROJECT_SOURCE_DIR}/sdk/cpp)
  add_subdirectory(sdk/cpp)
endif()
if(SALTGATE_GATEWAY)
  add_subdirectory(bench/generator EXCLUDE_FROM_ALL)
endif()
include(cmake/Install.cmake)

if(SALTGATE_TESTS)
  if(NOT SALTGATE_GATEWAY)
    message(FATAL_ERROR "The tests need the gateway; turn SALTGATE_GATEWAY on, or the tests off.")
  endif()
  enable_testing()
  add_subdirectory(tests/unit)
  add_subdirectory(tests/fuzz)
  add_subdirectory(bench EXCLUDE_FROM_ALL)
  add_subdirectory(tests/soak)
  # Fortifying needs the optimiser, and would hide calls from a sanitizer.
  add_test(NAME hardening COMMAND ${CMAKE_COMMAND} -DREADELF=${CMAKE_READELF}
    -DPROGRAM=$<TARGET_FILE:saltgate>
    -DFORTIFIED=$<AND:$<CONFIG:Release>,$<NOT:$<BOOL:${SALTGATE_SANITIZE}>>>
    -P ${PROJECT_SOURCE_DIR}/tests/hardening.cmake)
  add_subdirectory(examples/in-process EXCLUDE_FROM_ALL)
endif()
