# Each target is all the sources of its folders. layers.txt says which folders may include which.
include(${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
include(${PROJECT_SOURCE_DIR}/cmake/Messages.cmake)
set_property(DIRECTORY APPEND PROPERTY COMPILE_DEFINITIONS SALTGATE_VERSION="${PROJECT_VERSION}")

# The library. The parsers of model/values need more than it may link.
file(GLOB value_sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS model/values/*.cpp)
saltgate_library(core FOLDERS text crypto model core EXCEPT ${value_sources}
  PRIVATE OpenSSL::Crypto Boost::json Threads::Threads)
saltgate_messages(saltgate_core ${PROJECT_SOURCE_DIR}/messages)

# As its users get it: the same code, with only the public headers in sight.
add_library(saltgate_public INTERFACE)
add_library(saltgate::saltgate ALIAS saltgate_public)
target_compile_features(saltgate_public INTERFACE cxx_std_20)
target_include_directories(saltgate_public INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(saltgate_public INTERFACE $<LINK_ONLY:saltgate_core>)

if(CURL_FOUND)
  saltgate_library(client FOLDERS client PUBLIC saltgate_public PRIVATE saltgate_core CURL::libcurl)
  set_property(TARGET saltgate_client PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
  add_library(saltgate::client ALIAS saltgate_client)
endif()

if(NOT SALTGATE_GATEWAY)
  return()
endif()

# The program.
saltgate_library(base FOLDERS base
  PUBLIC saltgate_core fmt::fmt Threads::Threads PRIVATE Boost::url spdlog::spdlog ${cctz_LIBRARY})
saltgate_library(http FOLDERS http PUBLIC saltgate_base PRIVATE Boost::headers OpenSSL::SSL)
saltgate_library(outbound FOLDERS outbound PUBLIC saltgate_base PRIVATE CURL::libcurl)
saltgate_library(values FOLDERS model/values PUBLIC saltgate_base)
saltgate_library(config FOLDERS config
  PUBLIC saltgate_values PRIVATE Boost::headers yaml-cpp::yaml-cpp)

saltgate_library(store FOLDERS store/ledger/embedded PUBLIC saltgate_base PRIVATE ${sodium_LIBRARY})
saltgate_library(redis FOLDERS store/redis store/ledger/redis
  PUBLIC saltgate_base PRIVATE ${hiredis_LIBRARY})
saltgate_embed(saltgate_redis store/ledger/redis/script.hpp
  saltgate::store::redis::script::embedded_file store/ledger/redis/settle.lua)
saltgate_library(sql FOLDERS store/sql store/ledger/sql
  PUBLIC saltgate_values PRIVATE Boost::json OpenSSL::SSL ${SQL_LIBRARIES})
target_include_directories(saltgate_sql SYSTEM PRIVATE ${PQ_INCLUDE_DIR} ${MARIADB_INCLUDE_DIR})

saltgate_library(explain FOLDERS explain PUBLIC saltgate_core PRIVATE saltgate_http Iconv::Iconv)
saltgate_library(monitor FOLDERS monitor PUBLIC saltgate_base saltgate_explain)
saltgate_library(gateway FOLDERS gateway
  PUBLIC saltgate_http saltgate_monitor
  PRIVATE saltgate_outbound saltgate_redis saltgate_sql saltgate_store)

saltgate_library(alerts FOLDERS alerts PUBLIC saltgate_gateway PRIVATE saltgate_outbound Boost::json)

saltgate_library(admin FOLDERS admin PUBLIC saltgate_gateway PRIVATE saltgate_config saltgate_sql)
saltgate_embed(saltgate_admin admin/embedded_files.hpp saltgate::admin::document ../docs/openapi.yaml)
saltgate_embed(saltgate_admin admin/embedded_files.hpp saltgate::admin::console_file
  ../console/*.html ../console/*.css ../console/*.js ../console/*.svg)

saltgate_library(cli FOLDERS cli EXCEPT cli/main.cpp
  PUBLIC saltgate_config
  PRIVATE saltgate_admin saltgate_alerts saltgate_client saltgate_redis saltgate_sql
          Boost::json Boost::url)
saltgate_embed(saltgate_cli cli/demo/shop.hpp saltgate::cli::demo::page_file
  cli/demo/page/* ../sdk/browser/saltgate.js)

# It runs once, and CLI11 is slow to optimise.
add_library(saltgate_main OBJECT cli/main.cpp)
target_compile_options(saltgate_main PRIVATE -O0 -U_FORTIFY_SOURCE)
target_link_libraries(saltgate_main PRIVATE saltgate_cli CLI11::CLI11)

# The linker keeps its first copy of each inline function, so the request path comes before the
# unoptimised main.cpp.
add_executable(saltgate)
foreach(part core http gateway store monitor main)
  target_sources(saltgate PRIVATE $<TARGET_OBJECTS:saltgate_${part}>)
endforeach()
target_link_libraries(saltgate PRIVATE saltgate_cli)
set_target_properties(saltgate PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
