# Part of the main build, made only when asked for by name.
add_executable(saltgate_example EXCLUDE_FROM_ALL example.cpp)
target_link_libraries(saltgate_example PRIVATE saltgate::client)

add_executable(saltgate_crosscheck EXCLUDE_FROM_ALL crosscheck.cpp)
target_link_libraries(saltgate_crosscheck PRIVATE saltgate::client Boost::json CURL::libcurl)

add_executable(saltgate_consumer EXCLUDE_FROM_ALL consumer/main.cpp)
target_link_libraries(saltgate_consumer PRIVATE saltgate::client)
