#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "core/verify/authentication.hpp"

namespace saltgate {

LocalizedRefusal no_route(std::string_view method, const RequestPath& path);

/// Decides on one request at a time, with no I/O. What it reports points into the directory, the
/// request and itself, and lasts until the next `route`.
class Verifier {
 public:
  /// The first step, which needs only the head.
  Check route(const Directory& directory, const Request& request);
  /// Optional, for a verdict that `needs_body`, while the request given to `route` is still without
  /// it. Refuses what the head alone shows that `verify` would, and leaves no claims.
  Check screen(Millis now);
  /// Whether `screen` found the signature of an app in good standing. It may still be a replay.
  [[nodiscard]] bool proven() const { return verdict_.proven; }
  /// The second step, for the same request, now with its body if the verdict asked for that. The
  /// verdict's claims are to be settled even after a refusal.
  Check verify(const Request& request, Millis now);

  /// `verify` in two halves, for apps that are fetched once the request has named one. The second
  /// is for a verdict that has a scheme, and takes the app and its grants from `apps`.
  Check read(const Request& request);
  Check authenticate_among(const Directory& apps, Millis now) {
    return authenticate(apps, inspection_, now, verdict_);
  }
  /// Takes the second half's place where `read` has refused a request that is `checkable`.
  void claim_if_signed_among(const Directory& apps, Millis now) {
    claim_if_signed(apps, inspection_, now, verdict_);
  }

  /// For a caller that settles the claims with the issuer's ledger. A strict, single-use route then
  /// leaves it to the ledger to refuse content that the signature was not issued for.
  void rely_on_issued_content() { inspection_.ledger_knows_content = true; }

  /// The memory that grows with a request's body and target, and is kept for the next one.
  [[nodiscard]] std::size_t held_bytes() const {
    if (!held_bytes_) {
      held_bytes_ = inspection_.held_bytes();
    }
    return *held_bytes_;
  }

  [[nodiscard]] const Verdict& verdict() const { return verdict_; }
  [[nodiscard]] Claims& claims() { return verdict_.claims; }
  [[nodiscard]] const Inspection& inspection() const { return inspection_; }

 private:
  void choose_scheme();
  Check screen_credentials(Millis now);
  Check check_method_override(bool body_parsed);

  Inspection inspection_;
  Verdict verdict_;
  bool depends_on_method_ = false;
  /// Kept until the next step, since the server asks several times for each request.
  mutable std::optional<std::size_t> held_bytes_;
};

}  // namespace saltgate
