# What `run.sh test` builds outside the checkout: against the installed package, or from GIT_URL.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(saltgate GIT_REPOSITORY ${GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(saltgate)
  if(CMAKE_BUILD_TYPE OR TARGET saltgate_gateway)
    message(FATAL_ERROR "Saltgate has set its host's build type, or brought the gateway.")
  endif()
else()
  find_package(saltgate 0.1 REQUIRED COMPONENTS client)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE saltgate::saltgate saltgate::client)
