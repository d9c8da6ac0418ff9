saltgate_test(redis
  SOURCES ledger_test.cpp redis_server.cpp secret_source_test.cpp url_test.cpp
          ../store/ledger_suite.cpp ../store/test_loop.cpp
  LIBRARIES saltgate_redis ${hiredis_LIBRARY})
