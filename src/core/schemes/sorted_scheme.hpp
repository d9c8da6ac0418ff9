#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "core/schemes/scheme.hpp"

namespace saltgate {

/// Describes one member of the family that sorts its parameters, appends the secret and hashes.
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
  /// What stands between the parameters and the secret.
  std::string before_secret;
  /// All are accepted, and the first signs. Either all of them encode or none does.
  std::vector<Dialect> dialects;
  bool signs_responses = false;
};

/// The one engine behind every `SortedRule`.
class SortedScheme final : public Scheme {
 public:
  explicit SortedScheme(SortedRule rule);

  [[nodiscard]] const SortedRule& rule() const { return rule_; }
  /// The string to sign, in parts.
  [[nodiscard]] std::array<std::string_view, 3> message(std::string_view pairs,
                                                        std::string_view secret) const {
    return {pairs, rule_.before_secret, secret};
  }
  /// The signature of sorted parameters, as that dialect's clients spell it.
  [[nodiscard]] std::string signature_of(std::span<const Parameter> parameters,
                                         const Dialect& dialect, Algorithm algorithm,
                                         std::string_view secret) const;

  Offer find_offer(Inspection& inspection) const override;
  [[nodiscard]] bool reads_body(const Inspection& inspection) const override;
  Check read(Inspection& inspection) const override;
  bool matches(Inspection& inspection, const App& app, std::string_view secret) const override;
  [[nodiscard]] std::string mismatch_advice(const Inspection& inspection) const override;
  [[nodiscard]] Check check_coverage(const Inspection& inspection) const override;
  void add_claims(const Inspection& inspection, const Caller& caller,
                  Claims& claims) const override;
  Check sign(const SignerOptions& options, OutgoingRequest& request) const override;

 private:
  [[nodiscard]] bool encodes() const { return rule_.dialects.front().encoder != nullptr; }
  Check read_parameters(Inspection& inspection) const;
  Check read_fields(const Parameters& parameters, Credentials& credentials) const;

  SortedRule rule_;
};

}  // namespace saltgate
