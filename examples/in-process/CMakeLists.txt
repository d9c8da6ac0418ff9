cmake_minimum_required(VERSION 3.25)
project(orders_service LANGUAGES CXX)

if(NOT TARGET saltgate::saltgate)
  find_package(saltgate 0.1 REQUIRED)
endif()
find_package(PkgConfig REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

add_executable(orders_service service.cpp)
target_link_libraries(orders_service PRIVATE saltgate::saltgate PkgConfig::httplib)
