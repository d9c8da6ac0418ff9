#pragma once

#include <optional>
#include <string_view>

#include "core/check.hpp"
#include "core/claims.hpp"
#include "core/directory.hpp"
#include "core/schemes/scheme.hpp"

namespace saltgate {

/// What has been established about a request, whether or not it was then refused.
struct Verdict {
  const RouteRule* rule = nullptr;
  /// Null on an open route.
  const Scheme* scheme = nullptr;
  /// The app that the request names, if there is one. It is proven only if `secret` is set.
  const Caller* caller = nullptr;
  /// The secret that the signature was made with; an empty one for a private key.
  const Secret* secret = nullptr;
  /// The body must be read before `verify`.
  bool needs_body = false;
  /// The unread body must pass a `MethodOverrideSearch` on its way to the upstream.
  bool watch_body = false;
  /// Still to be settled with the ledger before the request may pass.
  Claims claims;
};

/// Reads a timestamp, in that unit, as milliseconds; one far in the future is clamped.
Check read_timestamp(std::string_view field, std::string_view text, Millis unit, Millis& time);

/// Whether an app whose identity is not in doubt may be served at all.
Check check_standing(const App& app, Millis now);
Check check_permitted(const Inspection& inspection, const Caller& caller, Millis now);

/// Every check from the time window on, for credentials that have been read. It fills in the rest
/// of a verdict that has its scheme.
Check authenticate(Inspection& inspection, Millis now, Verdict& verdict);

Refusal no_route(std::string_view method, const RequestPath& path);

/// Decides on one request at a time, with no I/O. What it reports points into the directory, the
/// request and itself, and lasts until the next `route`.
class Verifier {
 public:
  /// The first step, which needs only the head.
  Check route(const Directory& directory, const Request& request);
  /// The second step, for the same request, now with its body if the verdict asked for that.
  Check verify(const Request& request, Millis now);

  /// `verify` in two halves, for apps that are fetched once the request has named one. The second
  /// is for a verdict that has a scheme, and takes the app and its grants from `apps`.
  Check read(const Request& request);
  Check authenticate_among(const Directory& apps, Millis now);

  /// For a caller that settles the claims with the issuer's ledger. A strict, single-use route then
  /// leaves it to the ledger to refuse content that the signature was not issued for.
  void rely_on_issued_content() { inspection_.ledger_knows_content = true; }

  [[nodiscard]] const Verdict& verdict() const { return verdict_; }
  [[nodiscard]] Claims& claims() { return verdict_.claims; }
  [[nodiscard]] const Inspection& inspection() const { return inspection_; }

 private:
  void choose_scheme();
  Check check_method_override(bool body_parsed);

  Inspection inspection_;
  Verdict verdict_;
  bool depends_on_method_ = false;
};

}  // namespace saltgate
