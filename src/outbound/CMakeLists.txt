saltgate_library(outbound client.cpp transfer.cpp)
target_compile_definitions(saltgate_outbound PRIVATE SALTGATE_VERSION="${PROJECT_VERSION}")
target_link_libraries(saltgate_outbound PUBLIC saltgate_base PRIVATE CURL::libcurl)
