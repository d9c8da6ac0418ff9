include(${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)

file(GLOB files RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.html *.css *.js *.svg)
saltgate_library(console)
saltgate_embed(saltgate_console admin/console_files.hpp saltgate::admin::console_file ${files})
