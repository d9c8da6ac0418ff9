saltgate_test(gateway SOURCES parts_test.cpp replay_horizon_test.cpp LIBRARIES saltgate_gateway)
