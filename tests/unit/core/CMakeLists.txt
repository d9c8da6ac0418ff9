find_package(rapidcheck REQUIRED)

saltgate_test(core
  SOURCES digest_test.cpp directory_test.cpp guard_test.cpp issuer_test.cpp parameters_test.cpp
          properties_test.cpp vectors_test.cpp verifier_test.cpp
  LIBRARIES saltgate_core Boost::json rapidcheck)
