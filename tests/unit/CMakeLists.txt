find_package(GTest REQUIRED)

# Optimising test code would double the build time for no gain. A precompiled header serves only
# code that is position-independent in its own way.
add_compile_options(-O0 -U_FORTIFY_SOURCE -fPIC)
saltgate_headers(saltgate_test_headers <gtest/gtest.h>)
target_link_libraries(saltgate_test_headers PRIVATE GTest::gtest)

# One test program for a folder of src/.
function(saltgate_test name)
  cmake_parse_arguments(TEST "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_test ${TEST_SOURCES})
  set_target_properties(${name}_test PROPERTIES UNITY_BUILD ${SALTGATE_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(${name}_test PRIVATE ${TEST_LIBRARIES} GTest::gtest_main)
  target_include_directories(${name}_test PRIVATE ${PROJECT_SOURCE_DIR}/tests/unit)
  target_compile_definitions(${name}_test PRIVATE SALTGATE_TESTS_DIR="${PROJECT_SOURCE_DIR}/tests")
  target_precompile_headers(${name}_test REUSE_FROM saltgate_test_headers)
  add_test(NAME ${name} COMMAND ${name}_test)
  set_tests_properties(${name} PROPERTIES TIMEOUT 300 FAIL_REGULAR_EXPRESSION "\\[  SKIPPED \\]"
                                          ENVIRONMENT "RC_PARAMS=seed=1")
endfunction()

foreach(folder core base store sql redis http config monitor gateway alerts cli formats)
  add_subdirectory(${folder})
endforeach()
