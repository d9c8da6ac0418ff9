find_package(GTest REQUIRED)

# One test program for a folder of src/.
function(saltgate_test name)
  cmake_parse_arguments(TEST "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_test ${TEST_SOURCES})
  target_link_libraries(${name}_test PRIVATE ${TEST_LIBRARIES} GTest::gtest_main)
  target_include_directories(${name}_test PRIVATE ${PROJECT_SOURCE_DIR}/tests/unit)
  target_compile_definitions(${name}_test PRIVATE SALTGATE_TESTS_DIR="${PROJECT_SOURCE_DIR}/tests")
  # Optimising test code would double the build time for no gain.
  target_compile_options(${name}_test PRIVATE -O0 -U_FORTIFY_SOURCE)
  add_test(NAME ${name} COMMAND ${name}_test)
  set_tests_properties(${name} PROPERTIES TIMEOUT 300 FAIL_REGULAR_EXPRESSION "\\[  SKIPPED \\]"
                                          ENVIRONMENT "RC_PARAMS=seed=1")
endfunction()

foreach(folder core store sql redis http config monitor gateway alerts cli formats)
  add_subdirectory(${folder})
endforeach()
