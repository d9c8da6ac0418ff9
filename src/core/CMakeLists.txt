saltgate_library(core
  authentication.cpp
  base64.cpp
  body_type.cpp
  canonical.cpp
  content_digest.cpp
  digest.cpp
  directory.cpp
  dynamic_salt.cpp
  encoding.cpp
  guard.cpp
  guard_settings.cpp
  hasher.cpp
  issuer.cpp
  issuer_salts.cpp
  issuing_request.cpp
  issuing_rights.cpp
  java_number.cpp
  json_reader.cpp
  json_writer.cpp
  language.cpp
  method_override.cpp
  multipart.cpp
  nonce_store.cpp
  parameters.cpp
  path.cpp
  pattern.cpp
  pattern_index.cpp
  phrasebook.cpp
  prepared_apps.cpp
  random.cpp
  refusal.cpp
  refusal_text.cpp
  rfc9421/components.cpp
  rfc9421/ed25519.cpp
  rfc9421/message_signature.cpp
  rfc9421/request_index.cpp
  rfc9421/structured_field.cpp
  route_rule.cpp
  schemes/boundaries.cpp
  schemes/declaration.cpp
  schemes/header_scheme.cpp
  schemes/later_reading.cpp
  schemes/presets.cpp
  schemes/registry.cpp
  schemes/reply_reading.cpp
  schemes/rfc9421_scheme.cpp
  schemes/scheme.cpp
  schemes/signed_response.cpp
  schemes/sorted_fields.cpp
  schemes/sorted_scheme.cpp
  schemes/sorted_signing.cpp
  schemes/text_template.cpp
  secret.cpp
  signer.cpp
  validation.cpp
  verifier.cpp)
include(${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
saltgate_embed(saltgate_core core/messages/files.hpp saltgate::message_file
  messages/admin.zh.txt messages/diagnosis.zh.txt messages/refusals.zh.txt)
target_link_libraries(saltgate_core PRIVATE OpenSSL::Crypto Boost::json Threads::Threads)

# The library as its users get it: the same code, with only the public headers in sight.
add_library(saltgate_public INTERFACE)
add_library(saltgate::saltgate ALIAS saltgate_public)
target_compile_features(saltgate_public INTERFACE cxx_std_20)
target_include_directories(saltgate_public INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(saltgate_public INTERFACE $<LINK_ONLY:saltgate_core>)
