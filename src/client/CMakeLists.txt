add_library(saltgate_client STATIC client.cpp transfer.cpp)
add_library(saltgate::client ALIAS saltgate_client)
target_compile_definitions(saltgate_client PRIVATE SALTGATE_VERSION="${PROJECT_VERSION}")
target_link_libraries(saltgate_client PUBLIC saltgate_public PRIVATE saltgate_core CURL::libcurl)
