saltgate_library(alerts
  channel.cpp expiries.cpp host_name.cpp messages.cpp outbox.cpp refusal_window.cpp rules.cpp
  watcher.cpp)
target_link_libraries(saltgate_alerts
  PUBLIC saltgate_base saltgate_core
  PRIVATE saltgate_gateway saltgate_monitor saltgate_outbound Boost::json)
