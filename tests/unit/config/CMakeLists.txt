saltgate_test(config
  SOURCES encodings_test.cpp keys_test.cpp pasted_text_test.cpp spring_test.cpp stores_test.cpp
    time_zone_test.cpp warnings_test.cpp
  LIBRARIES saltgate_config)
