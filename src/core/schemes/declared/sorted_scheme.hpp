#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/schemes/declared/boundaries.hpp"
#include "core/schemes/scheme.hpp"
#include "core/schemes/text_template.hpp"

namespace saltgate {

/// Describes one member of the family that sorts its parameters, adds the secret and hashes.
struct SortedRule {
  struct Fields {
    std::string app;
    std::string time;
    std::string nonce;
    std::string signature;
    /// Used when `signature` is absent. This and `channel` are empty where the scheme has none.
    std::string other_signature;
    std::string channel;
  };

  std::string name;
  Fields fields;
  Millis time_unit = 1;
  BodyReading body = BodyReading::forms;
  TextTemplate text;
  /// All are accepted, and the first signs. Either all of them encode or none does.
  std::vector<Dialect> dialects;
  bool signs_responses = false;

  /// Unset means each app's own.
  std::optional<Algorithm> algorithm;
  /// The signature is written in Base64, not hex.
  bool base64 = false;
  /// The fields are headers, and are among the sorted parameters only under `fields_in_params`.
  bool in_headers = false;
  bool fields_in_params = true;
  /// False where no body gives parameters, whatever `body` says.
  bool body_gives_params = true;
  /// The app of every request, where `fields.app` is empty.
  std::string only_app;
  /// Owns what the dialects point to. Null for a preset.
  std::shared_ptr<const PairStyle> style;
  /// Tried last, on a JSON body that has arrays of scalars.
  std::optional<Dialect> array_dialect;
};

struct SortedState final : SchemeState {
  [[nodiscard]] std::size_t held_bytes() const override { return body_hash.capacity(); }

  /// How the client wrote the signature that matched.
  const Dialect* dialect = nullptr;
  /// The body's SHA-256 in hex, where the rule signs it.
  std::string body_hash;
  /// How much later a request could be dated that is cut from the same string to sign.
  Millis redatable_by = 0;
};

inline SortedState& sorted_state(const Inspection& inspection) {
  return inspection.state<SortedState>();
}

/// The one engine behind every `SortedRule`.
class SortedScheme final : public Scheme {
 public:
  explicit SortedScheme(SortedRule rule);

  [[nodiscard]] const SortedRule& rule() const { return rule_; }
  /// The string to sign of a rule that has no other slots, as the presets have not.
  [[nodiscard]] TextTemplate::Pieces message(std::string_view pairs,
                                             std::string_view secret) const {
    return rule_.text.fill({pairs, secret});
  }

  Presence detect(Inspection& inspection) const override;
  [[nodiscard]] bool reads_body(const Inspection& inspection) const override;
  [[nodiscard]] bool parses_body(const Inspection& inspection) const override;
  Check read(Inspection& inspection) const override;
  bool matches(Inspection& inspection, const App& app, std::string_view secret) const override;
  [[nodiscard]] Message mismatch_advice(const Inspection& inspection) const override;
  Check check_body(Inspection& inspection) const override;
  [[nodiscard]] Check check_coverage(const Inspection& inspection) const override;
  void add_claims(const Inspection& inspection, const Caller& caller,
                  Claims& claims) const override;
  Check sign(const SignerOptions& options, OutgoingRequest& request) const override;
  [[nodiscard]] Weaknesses weaknesses(const RouteRule& route) const override;
  void add_recipes(const Inspection& inspection, const App& app,
                   explain::Recipes& recipes) const override;

 private:
  [[nodiscard]] bool encodes() const { return rule_.dialects.front().encoder != nullptr; }
  Check read_parameters(Inspection& inspection) const;
  /// All of `read` that follows the parameters.
  Check read_credentials(Inspection& inspection) const;
  Check read_fields(Inspection& inspection) const;
  [[nodiscard]] Check check_separators(const Inspection& inspection) const;
  /// For fields that are all there: completes the string to sign, and checks how it can be cut.
  Check read_signed_text(Inspection& inspection) const;
  Check sort_in_fields(Inspection& inspection) const;
  static TextTemplate::Values values(const Inspection& inspection, std::string_view secret);

  SortedRule rule_;
  bool hashes_body_;
  /// Unset for a preset, whose rules of ambiguity are the protocol's.
  std::optional<Boundaries> boundaries_;
};

const SortedScheme& appid_scheme();
const SortedScheme& accesskey_scheme();

}  // namespace saltgate
