saltgate_test(store
  SOURCES embedded_ledger_test.cpp kill_test.cpp ledger_suite.cpp shard_test.cpp
          state_folder_test.cpp test_loop.cpp test_loop_test.cpp
  LIBRARIES saltgate_store)
