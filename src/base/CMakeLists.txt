find_package(spdlog REQUIRED)

saltgate_library(base log.cpp)
target_link_libraries(saltgate_base PUBLIC fmt::fmt Threads::Threads PRIVATE spdlog::spdlog)
