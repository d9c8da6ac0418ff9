include(${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)

saltgate_library(demo demo.cpp desktop.cpp orders.cpp samples.cpp scratch_folder.cpp shop.cpp)
saltgate_embed(saltgate_demo cli/demo/page.hpp saltgate::cli::demo::page_file
  page/index.html page/style.css page/icon.svg page/app.js page/exchange.js
  ../../../sdk/browser/saltgate.js)
target_link_libraries(saltgate_demo PRIVATE
  saltgate_admin saltgate_catalog saltgate_config saltgate_core saltgate_gateway saltgate_http
  Boost::json Boost::url)
