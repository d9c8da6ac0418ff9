#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <typeinfo>
#include <vector>

#include "core/check.hpp"
#include "core/request/body_type.hpp"
#include "core/request/parameters.hpp"
#include "core/request/path.hpp"
#include "core/routing/directory.hpp"
#include "core/schemes/canonical.hpp"
#include "core/schemes/weakness.hpp"
#include "core/verify/claims.hpp"
#include "crypto/digest.hpp"
#include "saltgate/request.hpp"
#include "saltgate/signer.hpp"

namespace saltgate {

namespace explain {
struct Change;
struct Recipes;
struct SignatureDiagnosis;
}  // namespace explain

inline constexpr std::size_t kLongestNonce = 128;
inline constexpr std::size_t kLongestTimestamp = 18;

/// What a request says of itself, not yet believed.
struct Credentials {
  std::string_view app;
  std::string_view time;
  std::string_view signature;
  std::string_view nonce;
  std::string_view channel;
  std::string_view path;
  /// The header or parameter that held the signature.
  std::string_view signature_field;
  /// When the client wants it to expire, in the unit of `time`; empty if it does not say.
  std::string_view expires;
};

/// What one scheme keeps while it checks a request. It is reused for the next request, so
/// `Scheme::read` must reset whatever it does not overwrite.
struct SchemeState {
  virtual ~SchemeState() = default;
  /// The memory that grows with a request.
  [[nodiscard]] virtual std::size_t held_bytes() const { return 0; }
};

/// What is known so far of one request. Its buffers are reused for the next.
struct Inspection {
  /// A scheme's own state, which is made when it is first asked for.
  template <typename State>
  State& state() const {
    for (const std::unique_ptr<SchemeState>& each : states) {
      if (SchemeState& kept = *each; typeid(kept) == typeid(State)) {
        return static_cast<State&>(kept);
      }
    }
    return static_cast<State&>(*states.emplace_back(std::make_unique<State>()));
  }
  /// The memory that grows with a request, and is kept for the next one.
  [[nodiscard]] std::size_t held_bytes() const;

  const Directory* directory = nullptr;
  const Request* request = nullptr;
  const RouteRule* rule = nullptr;
  /// Whether the claims go to a ledger that knows what content each signature was issued for.
  bool ledger_knows_content = false;
  RequestPath path;
  BodyType body_type;
  Parameters parameters;
  Credentials credentials;
  /// `Scheme::read` got all that the signature is made from, even if it then refused the request.
  bool checkable = false;
  Millis signed_at = 0;
  Digest signature;
  /// The part of the string to sign that a scheme has to write out, such as its sorted parameters.
  std::string pairs;
  mutable std::vector<std::unique_ptr<SchemeState>> states;
};

/// Which of a scheme's fields a request has.
enum class Presence { none, unreadable, signature_alone, signature_and_app };

/// One way of signing requests. The verifier calls the checks in the order they stand in.
class Scheme {
 public:
  struct Traits {
    std::string name;
    /// What the time is called on the wire, and how many milliseconds its unit has.
    std::string time_field;
    Millis time_unit = 1;
    bool has_nonce = false;
    /// The signing fields are parameters, so they may be in the body.
    bool fields_in_parameters = false;
    /// Its clients read `msg` and `success` in a refusal.
    bool expects_msg = false;
    bool signs_responses = false;
    /// What is issued under `header` could pass for its signature.
    bool refuses_front_ends = false;
    /// The client chooses what is signed, so every route checks the coverage, strict or not.
    bool signs_message = false;
    /// The signature is made from the head alone, which has a digest of the body.
    bool signs_body_by_digest = false;
    bool takes_public_keys = false;
    /// What secrets sign with, if the scheme's own specification leaves no choice.
    std::optional<Algorithm> fixed_algorithm;
  };

  explicit Scheme(Traits traits) : traits_(std::move(traits)) {}
  virtual ~Scheme() = default;

  [[nodiscard]] const Traits& traits() const { return traits_; }

  /// Which of this scheme's fields the request has, in what has been read of it.
  virtual Presence detect(Inspection& inspection) const = 0;
  [[nodiscard]] virtual bool reads_body(const Inspection& inspection) const = 0;
  /// Whether it reads the body into parameters, rather than only hashing it.
  [[nodiscard]] virtual bool parses_body(const Inspection& inspection) const {
    return reads_body(inspection);
  }
  /// Fills in the credentials, the decoded signature and the parameters.
  virtual Check read(Inspection& inspection) const = 0;
  /// Checks what the credentials say of the request, before any app is looked up.
  virtual Check check_scope(Inspection& /*inspection*/) const { return std::nullopt; }
  /// With an empty key this is false, and takes as long.
  virtual bool matches_public_key(Inspection& /*inspection*/, std::string_view /*key*/) const {
    return false;
  }
  virtual bool matches(Inspection& inspection, const App& app, std::string_view secret) const = 0;
  /// Cause and cure for a signature that does not match.
  [[nodiscard]] virtual Message mismatch_advice(const Inspection& inspection) const = 0;
  /// The work on the body that can wait until the signature has matched.
  virtual Check check_body(Inspection& /*inspection*/) const { return std::nullopt; }
  /// For a strict route: refuses what the matching signature leaves out.
  [[nodiscard]] virtual Check check_coverage(const Inspection& inspection) const = 0;
  /// What the request uses up besides its nonce, which the verifier claims.
  virtual void add_claims(const Inspection& /*inspection*/, const Caller& /*caller*/,
                          Claims& /*claims*/) const {}

  /// Adds the signing fields to a request. Nothing is to be sent after a refusal.
  virtual Check sign(const SignerOptions& options, OutgoingRequest& request) const = 0;

  /// For `saltgate check`: what the scheme leaves open on this route.
  [[nodiscard]] virtual Weaknesses weaknesses(const RouteRule& rule) const = 0;
  /// For `explain`. A scheme either describes how its clients sign, for the general search to vary,
  /// or looks for their mistakes itself.
  virtual void add_recipes(const Inspection& /*inspection*/, const App& /*app*/,
                           explain::Recipes& /*recipes*/) const {}
  virtual void diagnose(Inspection& /*inspection*/, const App& /*app*/,
                        std::string_view /*public key*/, Millis /*now*/,
                        explain::SignatureDiagnosis& /*diagnosis*/) const {}

 private:
  Traits traits_;
};

/// Nothing unless the text is from one to `most` digits.
inline std::optional<Millis> parse_digits(std::string_view text,
                                          std::size_t most = kLongestTimestamp) {
  return text.size() > most || text.starts_with('-') ? std::nullopt : parse_number<Millis>(text);
}

/// They point into the request.
std::vector<Header> header_views(const OutgoingRequest& request);

/// Reads an outgoing request's parameters as the gateway will, at any size.
Check read_outgoing(const OutgoingRequest& request, BodyReading reading, Parameters& parameters);

}  // namespace saltgate
