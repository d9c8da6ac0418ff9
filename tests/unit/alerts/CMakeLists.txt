saltgate_test(alerts SOURCES outbox_test.cpp rules_test.cpp LIBRARIES saltgate_alerts)
