include(${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)

saltgate_library(admin
  answer.cpp endpoints.cpp in_force.cpp question.cpp records.cpp reports.cpp server.cpp
  token_check.cpp visit.cpp work_queue.cpp)
saltgate_embed(saltgate_admin admin/documents.hpp saltgate::admin::document ../../docs/openapi.yaml)
target_compile_definitions(saltgate_admin PRIVATE SALTGATE_VERSION="${PROJECT_VERSION}")
target_link_libraries(saltgate_admin
  PUBLIC saltgate_gateway saltgate_http
  PRIVATE saltgate_catalog saltgate_config saltgate_console saltgate_explain saltgate_monitor)
