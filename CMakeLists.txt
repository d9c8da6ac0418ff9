cmake_minimum_required(VERSION 3.25)
project(saltgate VERSION 0.1.0 LANGUAGES CXX)

option(SALTGATE_TESTS "Build the unit tests" OFF)
option(SALTGATE_WERROR "Treat compiler warnings as errors" OFF)

include(cmake/Toolchain.cmake)

find_package(Threads REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(Boost 1.81 CONFIG REQUIRED COMPONENTS json url)
find_package(fmt REQUIRED)

foreach(folder core base store http config gateway cli)
  add_subdirectory(src/${folder})
endforeach()

if(SALTGATE_TESTS)
  enable_testing()
  add_subdirectory(tests/unit)
endif()
