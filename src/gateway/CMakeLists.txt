saltgate_library(gateway
  access_log.cpp
  address_limiter.cpp
  call.cpp
  cors.cpp
  fixed_settings.cpp
  forward_auth_call.cpp
  gateway.cpp
  open_streams.cpp
  original_request.cpp
  login_check.cpp
  proxy_call.cpp
  proxy_call_issuing.cpp
  refusals.cpp
  stores.cpp
  upstream_view.cpp)
target_link_libraries(saltgate_gateway PUBLIC saltgate_base saltgate_monitor
  PRIVATE saltgate_core saltgate_explain saltgate_http saltgate_outbound saltgate_redis saltgate_sql saltgate_store)
