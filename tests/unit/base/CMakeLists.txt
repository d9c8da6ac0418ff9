saltgate_test(base
  SOURCES address_limiter_test.cpp sleep_test.cpp thread_pool_test.cpp url_test.cpp
  LIBRARIES saltgate_base)
