#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/schemes/rfc9421/structured_field.hpp"
#include "core/schemes/scheme.hpp"

namespace saltgate {

class RequestIndex;

/// What a signature covers. A component that stands for several of these sets each.
struct Coverage {
  bool method = false;
  bool path = false;
  bool query = false;
  /// Each parameter of the query, by `@query-param`: their values, but not their order or spelling.
  bool query_parameters = false;
  bool content_digest = false;
  bool content_type = false;
  /// The base depends on whether the client spoke http or https.
  bool uri_scheme = false;
};

/// The first signature of a request (RFC 9421). Its buffers are reused for the next request.
class MessageSignature final : public SchemeState {
 public:
  [[nodiscard]] std::size_t held_bytes() const override {
    return input_.held_bytes() + other_.held_bytes() + joined_.capacity() + keyid.capacity() +
           nonce.capacity();
  }

  /// Reads the header's value, and refuses components that cannot be checked or passed on.
  Check read_input(std::string_view signature_input, const Request& request);
  /// Reads the signature that has the input's label.
  Check read_signature(std::string_view signature, Digest& bytes);

  /// Replaces `out` with the signature base. Returns the first component that the request lacks.
  std::optional<std::string_view> write_base(const Request& request, std::string_view uri_scheme,
                                             std::string& out) const;

  /// Refuses a body that the request's Content-Digest (RFC 9530) does not describe.
  Check check_content_digest(const Request& request);

  /// The parameters; each is empty if it was not sent.
  std::string keyid;
  std::string nonce;
  std::string_view created;
  std::string_view expires;
  std::optional<std::string_view> alg;
  Coverage covers;

 private:
  Check read_parameters(const sf::Node& input);
  Check read_component(const sf::Node& component, const RequestIndex& request);

  sf::Dictionary input_;
  /// Signature, and then Content-Digest.
  sf::Dictionary other_;
  std::string joined_;
};

/// Fills in the signature base and, while the signature is `unexplained`, tries the known mistakes.
void diagnose_message(Inspection& inspection, const App& app, std::string_view ed25519_key,
                      Millis now, explain::SignatureDiagnosis& diagnosis);

}  // namespace saltgate
