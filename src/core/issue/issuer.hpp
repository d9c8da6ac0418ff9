#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/issue/request.hpp"
#include "core/issue/rights.hpp"
#include "core/verify/authentication.hpp"
#include "text/json_writer.hpp"
#include "text/message.hpp"

namespace saltgate {

/// What a dynamic salt is made from.
struct SaltInput {
  std::string_view app;
  std::string_view path;
  std::string_view time;
  /// The route's; if it is empty, one is derived from `secret`.
  std::string_view fixed_salt;
  std::string_view secret;
};

Digest dynamic_salt(Algorithm algorithm, const SaltInput& input);

/// Answers one call to an issuing endpoint at a time, with no I/O. What it reports points into the
/// directory, the request and itself.
class Issuer {
 public:
  /// With `to_every_app`, an app need not be a front-end app.
  explicit Issuer(bool to_every_app) : to_every_app_(to_every_app) {}

  /// Unless it refuses, `answer` is to be sent once the verdict's claims are settled.
  Check serve(Endpoint endpoint, const Directory& directory, const Request& request, Millis now,
              Language language = Language::en);

  [[nodiscard]] const Verdict& verdict() const { return verdict_; }
  [[nodiscard]] std::string_view answer() const { return answer_; }

 private:
  static LocalizedRefusal missing_input(std::string_view header, std::string_view member);
  JsonObjectWriter open_answer(std::string_view data);
  void answer_valid(std::string_view member, std::string_view description);

  Check apply_endpoint_routes();
  Check serve_path();
  Check find_route();
  Check read_parameters();
  Check digest_parameters();
  Check check_caller();
  [[nodiscard]] Check check_not_barred() const;
  Check check_salt();
  Check generate_salt();
  Check validate_salt();
  Check generate_signature();
  Check validate_signature();
  [[nodiscard]] Digest salt_at(std::string_view time, const Secret& secret) const;
  void claim_salt(Claim::Kind kind, Millis salt_time);
  [[nodiscard]] std::string describe_salt(Millis salt_time, bool is_new) const;
  [[nodiscard]] std::string describe_signature(std::string_view signature, Millis time,
                                               std::optional<Millis> expires) const;

  bool to_every_app_;
  Language language_ = Language::en;
  Endpoint endpoint_ = Endpoint::generate_salt;
  Millis now_ = 0;
  IssuingRequest asked_;
  Inspection inspection_;
  Verdict verdict_;
  /// Whether any route that takes the signature takes it only once.
  bool single_use_ = false;
  /// Whether any of them compares the content.
  bool binds_content_ = false;
  /// Whether all of them want the other formula than the caller asked for.
  bool formula_differs_ = false;
  std::string salt_;
  std::string answer_;
};

}  // namespace saltgate
