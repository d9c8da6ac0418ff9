saltgate_test(monitor SOURCES counting_test.cpp refusals_test.cpp LIBRARIES saltgate_monitor)
