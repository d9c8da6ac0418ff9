# Gives saltgate::saltgate, and with `COMPONENTS client` also saltgate::client.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(OpenSSL 3)
find_dependency(Boost 1.81 CONFIG COMPONENTS json)
include(${CMAKE_CURRENT_LIST_DIR}/saltgateTargets.cmake)

foreach(saltgate_component IN LISTS saltgate_FIND_COMPONENTS)
  if(saltgate_component STREQUAL "client" AND EXISTS ${CMAKE_CURRENT_LIST_DIR}/saltgateClient.cmake)
    find_dependency(CURL 7.84)
    include(${CMAKE_CURRENT_LIST_DIR}/saltgateClient.cmake)
    set(saltgate_client_FOUND TRUE)
  elseif(saltgate_FIND_REQUIRED_${saltgate_component})
    set(saltgate_FOUND FALSE)
    set(saltgate_NOT_FOUND_MESSAGE
        "There is no component '${saltgate_component}'. The only one, client, needs libcurl when Saltgate is built.")
  endif()
endforeach()
