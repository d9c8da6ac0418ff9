saltgate_test(cli SOURCES record_test.cpp request_test.cpp LIBRARIES saltgate_sql saltgate_cli)
