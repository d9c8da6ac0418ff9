find_package(CLI11 CONFIG REQUIRED)

# What the commands are made of, the demo among them.
saltgate_library(cli
  curl_line.cpp http_client.cpp json_output.cpp process.cpp service_manager.cpp signed_call.cpp table.cpp
  terminal.cpp warning_text.cpp)
target_compile_definitions(saltgate_cli PUBLIC SALTGATE_VERSION="${PROJECT_VERSION}")
target_link_libraries(saltgate_cli
  PUBLIC saltgate_config
  PRIVATE saltgate_client Boost::json)

add_subdirectory(demo)
target_link_libraries(saltgate_demo PRIVATE saltgate_cli)

add_executable(saltgate
  main.cpp call.cpp check.cpp explain.cpp init.cpp inspection.cpp manage.cpp record_text.cpp serve.cpp sign.cpp)
target_link_libraries(saltgate PRIVATE
  saltgate_alerts saltgate_admin saltgate_catalog saltgate_cli saltgate_demo saltgate_explain saltgate_gateway saltgate_redis saltgate_sql
  CLI11::CLI11)
set_target_properties(saltgate PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# It runs once, and CLI11 is slow to optimise.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS "-O0;-U_FORTIFY_SOURCE")
