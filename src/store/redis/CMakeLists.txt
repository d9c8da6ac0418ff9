find_library(HIREDIS_LIBRARY hiredis REQUIRED)

saltgate_library(redis url.cpp)
target_link_libraries(saltgate_redis
  PUBLIC saltgate_base saltgate_core
  PRIVATE ${HIREDIS_LIBRARY} Threads::Threads)
