saltgate_library(explain
  capture.cpp capture_curl.cpp capture_http.cpp changes.cpp clock.cpp diagnosis.cpp
  parameter_changes.cpp recipe.cpp report.cpp search.cpp search_message.cpp shell_words.cpp
  signature_text.cpp spelling.cpp text.cpp)
find_package(Iconv REQUIRED)
target_link_libraries(saltgate_explain PUBLIC saltgate_core PRIVATE saltgate_http Iconv::Iconv)
