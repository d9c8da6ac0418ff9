saltgate_test(gateway SOURCES parts_test.cpp LIBRARIES saltgate_gateway)
