add_executable(saltgate-load main.cpp connection.cpp script.cpp)
target_link_libraries(saltgate-load PRIVATE saltgate_core Boost::json)
set_target_properties(saltgate-load PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
