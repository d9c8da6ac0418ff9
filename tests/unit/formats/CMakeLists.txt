saltgate_test(formats
  SOURCES redis_keys_test.cpp ../http/wire.cpp ../redis/redis_server.cpp
  LIBRARIES saltgate_gateway saltgate_config saltgate_redis Boost::json ${hiredis_LIBRARY})
