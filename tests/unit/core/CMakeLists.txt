find_package(rapidcheck REQUIRED)

saltgate_test(core
  SOURCES content_digest_test.cpp
          declared_scheme_test.cpp
          message_test.cpp
          screening_test.cpp
          spending_test.cpp
          reply_reading_test.cpp
          digest_test.cpp directory_test.cpp guard_test.cpp issuer_test.cpp parameters_test.cpp
          properties_test.cpp allocation_test.cpp rfc9421_test.cpp structured_field_test.cpp
          vectors_test.cpp verifier_test.cpp
  LIBRARIES saltgate_core Boost::json OpenSSL::Crypto rapidcheck)
