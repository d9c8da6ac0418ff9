add_library(soak_support STATIC peer.cpp program.cpp)
target_link_libraries(soak_support PUBLIC saltgate_config saltgate_core Threads::Threads)
# A sanitizer keeps freed memory, and grows by itself.
target_compile_definitions(soak_support
  INTERFACE SOAK_JUDGES_MEMORY=$<NOT:$<BOOL:${SALTGATE_SANITIZE}>>)

add_executable(soak driver.cpp judge.cpp main.cpp traffic.cpp)
add_executable(hostile api.cpp hostile.cpp strangers.cpp)
foreach(program soak hostile)
  target_link_libraries(${program} PRIVATE soak_support)
  add_dependencies(${program} saltgate)
endforeach()

add_test(NAME hostile COMMAND hostile $<TARGET_FILE:saltgate> 100 3 16)
add_test(NAME soak COMMAND soak $<TARGET_FILE:saltgate> 50000 0)
