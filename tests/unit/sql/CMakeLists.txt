saltgate_test(sql
  SOURCES database_test.cpp directory_source_test.cpp salt_ledger_test.cpp ../store/test_loop.cpp
  LIBRARIES saltgate_sql saltgate_store)
