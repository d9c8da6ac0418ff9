find_library(HIREDIS_LIBRARY hiredis REQUIRED)

saltgate_library(redis
  connection.cpp fault.cpp keeper.cpp redis_ledger.cpp script.cpp script_source.cpp secret_cache.cpp
  secret_source.cpp session.cpp url.cpp)
target_link_libraries(saltgate_redis
  PUBLIC saltgate_base saltgate_core
  PRIVATE ${HIREDIS_LIBRARY} Threads::Threads)
