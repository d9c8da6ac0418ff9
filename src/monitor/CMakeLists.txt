saltgate_library(monitor
  confidential_fields.cpp copy_finder.cpp history.cpp kept_refusal.cpp lane.cpp masking.cpp
  metrics.cpp monitor.cpp recent_refusals.cpp refusal_inbox.cpp series.cpp)
target_link_libraries(saltgate_monitor PUBLIC saltgate_core saltgate_explain
  PRIVATE fmt::fmt Threads::Threads)
