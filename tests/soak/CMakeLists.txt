add_executable(soak driver.cpp judge.cpp main.cpp peer.cpp program.cpp traffic.cpp)
target_link_libraries(soak PRIVATE saltgate_config saltgate_core)
# A sanitizer keeps freed memory, and grows by itself.
target_compile_definitions(soak PRIVATE SOAK_JUDGES_MEMORY=$<NOT:$<BOOL:${SALTGATE_SANITIZE}>>)
add_dependencies(soak saltgate)
add_test(NAME soak COMMAND soak $<TARGET_FILE:saltgate> 50000 0)
