# Parsing the standard headers would be most of each file's compile time, so it is done once.
# Files still include what they use: the linter compiles them without this.
set(SALTGATE_STANDARD_HEADERS
  <algorithm> <array> <atomic> <charconv> <chrono> <condition_variable> <deque> <filesystem>
  <fstream> <functional> <future> <map> <memory> <mutex> <optional> <ranges> <set> <shared_mutex> <span>
  <stdexcept> <string> <string_view> <thread> <unordered_map> <unordered_set> <variant> <vector>)

# saltgate_headers(NAME HEADER...) precompiles the headers for targets that REUSE_FROM it. It is a
# target of its own because GCC uses the result only where all of its macros are defined alike.
function(saltgate_headers name)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/empty.cpp CONTENT "")
  add_library(${name} STATIC ${PROJECT_BINARY_DIR}/generated/empty.cpp)
  target_precompile_headers(${name} PRIVATE ${SALTGATE_STANDARD_HEADERS} ${ARGN})
endfunction()
saltgate_headers(saltgate_standard_headers)

# saltgate_library(NAME FOLDERS folder... [EXCEPT file...] [PUBLIC library...] [PRIVATE library...])
# makes the static library saltgate_NAME from every source under those folders.
function(saltgate_library name)
  cmake_parse_arguments(arg "" "" "FOLDERS;EXCEPT;PUBLIC;PRIVATE" ${ARGN})
  list(TRANSFORM arg_FOLDERS APPEND /*.cpp)
  file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS ${arg_FOLDERS})
  list(REMOVE_ITEM sources ${arg_EXCEPT})
  add_library(saltgate_${name} STATIC ${sources})
  target_include_directories(saltgate_${name} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(saltgate_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  target_precompile_headers(saltgate_${name} REUSE_FROM saltgate_standard_headers)

  # A folder's files use the same templates, so compiling them as one takes a fraction of the time.
  # The price: names in anonymous namespaces must differ within a folder.
  set_target_properties(saltgate_${name} PROPERTIES
    UNITY_BUILD ${SALTGATE_UNITY} UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
