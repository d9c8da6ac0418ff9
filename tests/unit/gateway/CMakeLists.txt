saltgate_test(gateway
  SOURCES clock_test.cpp parts_test.cpp tunnel_test.cpp ../http/wire.cpp
  LIBRARIES saltgate_gateway saltgate_config)
