# Turns the catalogs of messages/ into C++. CONTRIBUTING.md gives their format.

cmake_policy(VERSION 3.25)

# Stands for a doubled brace, which is a plain one, while blanks are looked for.
string(ASCII 1 SALTGATE_BRACE)

# The names of a text's blanks, in the order in which they first appear.
function(saltgate_blanks text result)
  string(REGEX MATCHALL "{[a-z_0-9]+}" blanks "${text}")
  list(REMOVE_DUPLICATES blanks)
  list(TRANSFORM blanks REPLACE "[{}]" "")
  set(${result} "${blanks}" PARENT_SCOPE)
endfunction()

# Writes NAME.hpp and NAME.cpp into `folder`, with a function for each entry of the catalog NAME.txt.
# A file whose text is the same is left alone, so a change of wording compiles one file.
function(saltgate_compile_catalog catalog folder)
  cmake_path(GET catalog STEM name)
  file(READ "${catalog}" rest)
  string(REGEX REPLACE "\n#[^\n]*" "" rest "\n${rest}")
  string(REPLACE "{{" "${SALTGATE_BRACE}" rest "${rest}")
  set(declarations "")
  set(definitions "")
  while(rest MATCHES "^\n*([^\n]+)(\n  en: ([^\n]+))?(\n  zh: ([^\n]+))?")
    set(id "${CMAKE_MATCH_1}")
    set(en "${CMAKE_MATCH_3}")
    set(zh "${CMAKE_MATCH_5}")
    string(LENGTH "${CMAKE_MATCH_0}" length)
    string(SUBSTRING "${rest}" ${length} -1 rest)
    if(NOT id MATCHES "^[a-z][a-z_0-9]*$" OR en STREQUAL "" OR zh STREQUAL "")
      message(FATAL_ERROR "${catalog}: at '${id}': write an id in lower case, then an indented "
                          "'en: TEXT' line, then an indented 'zh: TEXT' line.")
    endif()
    saltgate_blanks("${en}" blanks)
    saltgate_blanks("${zh}" translated)
    set(wanted "${blanks}")
    list(SORT wanted)
    list(SORT translated)
    if(NOT "${wanted}" STREQUAL "${translated}")
      message(FATAL_ERROR "${catalog}: ${id}: 'en' and 'zh' must have the same {blanks}.")
    endif()

    # Message::format takes each blank as a brace and its argument's position.
    set(texts "R\"text(${en})text\", R\"text(${zh})text\"")
    set(position 0)
    foreach(blank IN LISTS blanks)
      string(REPLACE "{${blank}}" "${SALTGATE_BRACE}${SALTGATE_BRACE}${position}" texts "${texts}")
      math(EXPR position "${position} + 1")
    endforeach()
    if(texts MATCHES "{" OR position GREATER 10)
      message(FATAL_ERROR "${catalog}: ${id}: write a plain '{' as '{{', and use ten blanks at most.")
    endif()
    string(REGEX REPLACE "${SALTGATE_BRACE}${SALTGATE_BRACE}([0-9])" "{\\1" texts "${texts}")
    string(REPLACE "${SALTGATE_BRACE}" "{{" texts "${texts}")

    list(TRANSFORM blanks PREPEND "const Argument& " OUTPUT_VARIABLE parameters)
    list(JOIN parameters ", " parameters)
    list(TRANSFORM blanks PREPEND "&" OUTPUT_VARIABLE arguments)
    list(JOIN arguments ", " arguments)
    string(APPEND declarations "Message ${id}(${parameters});\n")
    string(APPEND definitions
      "Message ${id}(${parameters}) {\n  return Message::format(${texts}, {${arguments}});\n}\n")
  endwhile()

  set(notice "// Generated from messages/${name}.txt by cmake/Messages.cmake.\n")
  file(CONFIGURE OUTPUT "${folder}/${name}.hpp" @ONLY CONTENT
    "@notice@#pragma once\n#include \"text/message.hpp\"\nnamespace saltgate::msg {\n@declarations@}\n")
  file(CONFIGURE OUTPUT "${folder}/${name}.cpp" @ONLY CONTENT
    "@notice@#include \"messages/@name@.hpp\"\nnamespace saltgate::msg {\n@definitions@}\n")
endfunction()

# Compiles every catalog in `folder` into `target`. Sources include "messages/NAME.hpp".
function(saltgate_messages target folder)
  set(generated ${PROJECT_BINARY_DIR}/generated)
  file(GLOB catalogs CONFIGURE_DEPENDS ${folder}/*.txt)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${catalogs})
  foreach(catalog IN LISTS catalogs)
    saltgate_compile_catalog(${catalog} ${generated}/messages)
    cmake_path(GET catalog STEM name)
    target_sources(${target} PRIVATE ${generated}/messages/${name}.cpp)
  endforeach()
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${generated}>)
endfunction()

# To try one catalog: cmake -DCATALOG=FILE -DFOLDER=OUTPUT -P cmake/Messages.cmake
if(CMAKE_SCRIPT_MODE_FILE)
  saltgate_compile_catalog("${CATALOG}" "${FOLDER}")
endif()
