find_library(SODIUM_LIBRARY sodium REQUIRED)

saltgate_library(store
  embedded/census.cpp
  embedded/dated_ahead.cpp
  embedded/embedded_ledger.cpp
  embedded/fingerprint.cpp
  embedded/folder.cpp
  embedded/last_ledger.cpp
  embedded/losses.cpp
  embedded/shard.cpp
  embedded/shard_file.cpp
  embedded/state_folder.cpp
  embedded/transaction.cpp
  embedded/windows.cpp)
target_link_libraries(saltgate_store PUBLIC saltgate_base PRIVATE ${SODIUM_LIBRARY})

add_subdirectory(redis)
add_subdirectory(sql)
