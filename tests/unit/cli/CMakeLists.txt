saltgate_test(cli SOURCES request_test.cpp LIBRARIES saltgate_cli)
