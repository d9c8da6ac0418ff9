find_package(spdlog REQUIRED)
find_library(CCTZ_LIBRARY cctz REQUIRED)

saltgate_library(base log.cpp memory_reserve.cpp network.cpp time_zone.cpp)
target_link_libraries(saltgate_base PUBLIC fmt::fmt Threads::Threads PRIVATE spdlog::spdlog ${CCTZ_LIBRARY})
