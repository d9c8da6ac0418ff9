find_package(yaml-cpp REQUIRED)
# The target got its namespace in yaml-cpp 0.8.
if(NOT TARGET yaml-cpp::yaml-cpp)
  add_library(yaml-cpp::yaml-cpp ALIAS yaml-cpp)
endif()

saltgate_library(config
  address.cpp alerts_block.cpp admin_block.cpp dotenv.cpp foreign_keys.cpp load.cpp
  pasted_text.cpp placeholders.cpp routes_block.cpp scalars.cpp
  app_warnings.cpp scheme_warnings.cpp schemes_block.cpp
  server_block.cpp sign_block.cpp spelling.cpp store_urls.cpp text_file.cpp tls_block.cpp value.cpp
  forward_auth_block.cpp forward_auth_warnings.cpp warnings.cpp yaml_tree.cpp)
target_link_libraries(saltgate_config
  PUBLIC saltgate_base saltgate_core
  PRIVATE Boost::headers yaml-cpp::yaml-cpp)
