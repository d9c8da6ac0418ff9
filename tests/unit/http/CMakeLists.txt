saltgate_test(http
  SOURCES budget_test.cpp smuggling_test.cpp memory_test.cpp proxy_test.cpp request_test.cpp rig.cpp server_test.cpp
          streaming_test.cpp upstream_test.cpp failover_test.cpp moving_host_test.cpp
          forwarded_test.cpp websocket_test.cpp wire.cpp
  LIBRARIES saltgate_http)
