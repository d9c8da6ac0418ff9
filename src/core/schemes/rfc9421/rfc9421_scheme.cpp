#include "core/schemes/rfc9421/rfc9421_scheme.hpp"

#include <array>
#include <vector>

#include "core/request/headers.hpp"
#include "core/schemes/rfc9421/message_signature.hpp"
#include "crypto/ed25519.hpp"
#include "crypto/random.hpp"
#include "messages/rfc9421.hpp"
#include "messages/verification.hpp"
#include "text/encoding.hpp"

namespace saltgate {
namespace {

constexpr std::string_view kInput = "Signature-Input";
constexpr std::string_view kSignature = "Signature";
constexpr std::string_view kContentDigest = "Content-Digest";
constexpr std::size_t kNonceBytes = 16;
constexpr std::size_t kHmacBytes = 32;
/// Of the names that RFC 9421 registers. More of what stands there is not repeated.
constexpr std::size_t kLongestAlgorithm = 17;

/// The curve's base point: a key to spend the usual time on where an app has none.
constexpr std::string_view kStandInKey = "WGZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmY=";

Digest hmac(std::string_view base, std::string_view secret) {
  return digest(Algorithm::hmac_sha256, std::array{base}, secret);
}

std::string byte_sequence(std::string_view key, const Digest& bytes) {
  std::string member = concat(key, "=:");
  append_base64(member, bytes.bytes());
  return member += ':';
}

/// Whether the signature, if it says anything, says this algorithm, and `holds` for its base.
bool holds_for_base(Inspection& inspection, std::string_view algorithm, const auto& holds) {
  MessageSignature& message = inspection.state<MessageSignature>();
  const Request& request = *inspection.request;
  std::string& base = inspection.pairs;
  if (message.alg.value_or(algorithm) != algorithm) {
    return false;
  }
  const bool written = !message.write_base(request, "https", base);
  if (written && holds(base)) {
    return true;
  }
  if (!message.covers.uri_scheme) {
    return false;
  }
  // TLS often ends in front of us, so we cannot know which of the two the client spoke. Under
  // @authority alone, both mostly give one base.
  thread_local std::string tried;
  tried = written ? std::string_view(base) : "";
  return !message.write_base(request, "http", base) && base != tried && holds(base);
}

Check check_nonce_length(std::string_view nonce) {
  return nonce.size() <= kLongestNonce
             ? Check()
             : refuse(Error::malformed_request, msg::input_nonce_too_long());
}

LocalizedRefusal not_covered(const Message& what, std::string_view component) {
  return refuse(Error::unsigned_content, msg::component_not_covered(what, component));
}

/// Adds all but the signature itself; `input` gets the value of Signature-Input.
Check add_fields(const SignerOptions& options, OutgoingRequest& request, std::string& input) {
  const auto has = [&](std::string_view name) { return header_of(request, name) != nullptr; };
  if (has(kInput) || has(kSignature) || has(kContentDigest)) {
    return refuse(Error::ambiguous_request, msg::signer_fields_present());
  }
  input = R"(sig1=("@method" "@path" "@query")";
  if (!request.body.empty()) {
    append(input, R"( "content-digest")", has("Content-Type") ? R"( "content-type")" : "");
    request.headers.emplace_back(
        kContentDigest,
        byte_sequence("sha-256",
                      digest(Algorithm::sha256, std::array{std::string_view(request.body)})));
  }
  const std::string nonce = options.nonce ? options.nonce() : random_hex(kNonceBytes);
  append(input, ");created=", std::to_string(options.clock() / kSecond), ";keyid=");
  const bool app_fits = sf::append_string(input, options.app);
  input += ";nonce=";
  if (!app_fits || !sf::append_string(input, nonce) || nonce.empty()) {
    return refuse(Error::malformed_request, msg::signer_needs_ascii());
  }
  request.headers.emplace_back(kInput, input);
  return check_nonce_length(nonce);
}

class Rfc9421Scheme final : public Scheme {
 public:
  Rfc9421Scheme()
      : Scheme({.name = "rfc9421",
                .time_field = "created",
                .time_unit = kSecond,
                .has_nonce = true,
                .signs_message = true,
                .signs_body_by_digest = true,
                .takes_public_keys = true,
                .fixed_algorithm = Algorithm::hmac_sha256}) {}

  Presence detect(Inspection& inspection) const override {
    // Other schemes too may call a header Signature, so that alone leaves the choice open.
    const auto has = [&](std::string_view name) {
      return !find_header(inspection.request->headers, name).empty();
    };
    if (has(kInput) && has(kSignature)) {
      return Presence::signature_and_app;
    }
    return has(kInput) || has(kSignature) ? Presence::unreadable : Presence::none;
  }

  [[nodiscard]] bool reads_body(const Inspection& /*inspection*/) const override { return true; }
  [[nodiscard]] bool parses_body(const Inspection& /*inspection*/) const override { return false; }

  Check read(Inspection& inspection) const override {
    const Request& request = *inspection.request;
    inspection.pairs.clear();
    std::string_view input;
    std::string_view signature;
    RETURN_IF_REFUSED(read_single_header(request.headers, kInput, input));
    RETURN_IF_REFUSED(read_single_header(request.headers, kSignature, signature));
    if (input.empty() || signature.empty()) {
      return refuse(Error::missing_field,
                    msg::signing_header_missing(input.empty() ? kInput : kSignature));
    }
    MessageSignature& message = inspection.state<MessageSignature>();
    RETURN_IF_REFUSED(message.read_input(input, request));
    RETURN_IF_REFUSED(message.read_signature(signature, inspection.signature));
    inspection.credentials = {.app = message.keyid,
                              .time = message.created,
                              .signature = signature,
                              .nonce = message.nonce,
                              .signature_field = kSignature,
                              .expires = message.expires};
    RETURN_IF_REFUSED(check_nonce_length(message.nonce));

    if (message.created.empty() || message.keyid.empty()) {
      return refuse(Error::missing_field,
                    msg::input_parameter_missing(message.created.empty() ? "created" : "keyid"));
    }
    const bool needs_nonce = inspection.rule->route.single_use.value_or(true);
    inspection.checkable = !needs_nonce || !message.nonce.empty();
    return inspection.checkable
               ? Check()
               : refuse(Error::missing_field, msg::input_parameter_missing("nonce"));
  }

  bool matches(Inspection& inspection, const App& /*app*/, std::string_view secret) const override {
    return inspection.signature.size == kHmacBytes &&
           holds_for_base(inspection, "hmac-sha256", [&](std::string_view base) {
             return hmac(base, secret).matches(inspection.signature);
           });
  }

  bool matches_public_key(Inspection& inspection, std::string_view key) const override {
    return inspection.signature.size == ed25519::kSignatureBytes &&
           holds_for_base(inspection, "ed25519", [&](std::string_view base) {
             return ed25519::verify(key.empty() ? kStandInKey : key, base, inspection.signature) &&
                    !key.empty();
           });
  }

  Check check_body(Inspection& inspection) const override {
    MessageSignature& message = inspection.state<MessageSignature>();
    return message.covers.content_digest ? message.check_content_digest(*inspection.request)
                                         : Check();
  }

  [[nodiscard]] Message mismatch_advice(const Inspection& inspection) const override {
    const MessageSignature& message = inspection.state<MessageSignature>();
    if (message.alg && message.alg != "hmac-sha256" && message.alg != "ed25519") {
      return msg::advice_supported_algorithms(excerpt(*message.alg, kLongestAlgorithm));
    }
    std::string base;
    if (const auto absent = message.write_base(*inspection.request, "https", base)) {
      return msg::advice_send_component(excerpt(*absent));
    }
    return message.covers.uri_scheme ? msg::advice_same_components_and_host()
                                     : msg::advice_same_components();
  }

  [[nodiscard]] Check check_coverage(const Inspection& inspection) const override {
    const Coverage& covers = inspection.state<MessageSignature>().covers;
    const Request& request = *inspection.request;
    const bool strict = inspection.rule->strict;
    if (!covers.method) {
      return not_covered(msg::request_part_method(), "@method");
    }
    if (!covers.path) {
      return not_covered(msg::request_part_path(), "@path");
    }
    if (!inspection.path.query().empty() && !covers.query && (strict || !covers.query_parameters)) {
      return not_covered(msg::request_part_query(), "@query");
    }
    if (!request.body.empty() && !covers.content_digest) {
      return not_covered(msg::request_part_body(), "content-digest");
    }
    // The same bytes can mean one thing as JSON and another as a form.
    if (strict && !request.body.empty() && !covers.content_type &&
        !find_header(request.headers, "Content-Type").empty()) {
      return not_covered(msg::request_part_body_type(), "content-type");
    }
    return std::nullopt;
  }

  [[nodiscard]] Weaknesses weaknesses(const RouteRule& rule) const override {
    return {{rule.schemes.size() > 1, 20, "migrating",
             "An app's secret also signs under the route's other schemes, which cover less than "
             "`rfc9421`. Remove them once their clients have moved."},
            replayable_if(rule.route.single_use == false)};
  }

  void diagnose(Inspection& inspection, const App& app, std::string_view key, Millis now,
                explain::SignatureDiagnosis& diagnosis) const override {
    diagnose_message(inspection, app, key, now, diagnosis);
  }

  Check sign(const SignerOptions& options, OutgoingRequest& request) const override {
    std::string input;
    RETURN_IF_REFUSED(add_fields(options, request, input));
    const std::vector<Header> headers = header_views(request);
    const Request view{request.method, request.target, headers, request.body};
    BodyType type;
    RETURN_IF_REFUSED(read_body_type(view, type));
    MessageSignature message;
    RETURN_IF_REFUSED(message.read_input(input, view));
    std::string base;
    if (const auto broken = message.write_base(view, "https", base)) {
      return refuse(Error::malformed_request, msg::signer_line_break(*broken));
    }
    const Digest signature = options.private_key.empty()
                                 ? hmac(base, options.secret.reveal())
                                 : ed25519::sign(options.private_key.reveal(), base);
    if (signature.size == 0) {
      return refuse(Error::unavailable, msg::signer_algorithm_withheld());
    }
    request.headers.emplace_back(kSignature, byte_sequence("sig1", signature));
    return std::nullopt;
  }
};

}  // namespace

const Scheme& rfc9421_scheme() {
  static const Rfc9421Scheme scheme;
  return scheme;
}

}  // namespace saltgate
