find_package(benchmark REQUIRED)

add_executable(bench_library library.cpp)
target_include_directories(bench_library PRIVATE ${PROJECT_SOURCE_DIR}/tests/unit)
target_link_libraries(bench_library PRIVATE saltgate_core benchmark::benchmark)
