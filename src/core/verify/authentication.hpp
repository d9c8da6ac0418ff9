#pragma once

#include <string>
#include <string_view>

#include "core/check.hpp"
#include "core/routing/directory.hpp"
#include "core/schemes/scheme.hpp"
#include "core/verify/claims.hpp"

// Decides who signed a request, and whether that app may make it now.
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
  /// Still to be settled with the ledger before the request is answered. A refused request has
  /// them too if its signature held; its refusal stands whatever the ledger says.
  Claims claims;
  /// The signature of an app in good standing was verified before the body was read.
  bool proven = false;
  /// The channel as sent; empty if the scheme has none.
  std::string_view channel;
};

/// A copy of the key that an accepted request was signed with, which outlasts its directory.
class SigningKey {
 public:
  explicit SigningKey(const Verdict& verdict);

  [[nodiscard]] bool is_held_by(const App& app, Millis now) const;

 private:
  /// One of the two is empty.
  Secret secret_;
  std::string public_key_;
};

/// Empty if the app has none, or the scheme takes none.
std::string_view public_key_for(const Scheme& scheme, const App& app);

/// The usable secret that made the signature, or an empty one if the public key fits it; else null.
const Secret* find_signing_key(Inspection& inspection, const Scheme& scheme, const App& app,
                               Millis now);

/// How far behind the clock a request's time may be, and how far ahead.
struct ClockTolerance {
  Millis behind;
  Millis ahead;
};

ClockTolerance clock_tolerance(const Inspection& inspection, const Scheme::Traits& scheme);
Message unit_name(Millis unit);

/// Reads a timestamp, in that unit, as milliseconds; one far in the future is clamped.
Check read_timestamp(std::string_view field, std::string_view text, Millis unit, Millis& time);

/// The cause to log for a code that no app has.
Message unknown_app(std::string_view code);

/// Whether an app whose identity is not in doubt may be served at all.
Check check_standing(const App& app, Millis now);
Check check_grants(const Directory& apps, const Caller& caller, const RequestPath& path,
                   Millis now);
/// Whether an authenticated app may make this call now: its standing, its channel, its grants, and
/// the rules for front ends.
Check check_access(const Directory& apps, const Caller& caller, const RouteRule& rule,
                   const Scheme& scheme, const RequestPath& path, std::string_view channel,
                   Millis now);

/// Every check from the time window on, for credentials that have been read. It fills in the rest
/// of a verdict that has its scheme, taking the app and its grants from `apps`.
Check authenticate(const Directory& apps, Inspection& inspection, Millis now, Verdict& verdict);

/// The checks of `authenticate` that need no body, for credentials that are all in the head.
Check authenticate_head(const Directory& apps, Inspection& inspection, Millis now,
                        Verdict& verdict);

/// For a `checkable` request that was refused as it was read: adds its claims if it is rightly
/// signed.
void claim_if_signed(const Directory& apps, Inspection& inspection, Millis now, Verdict& verdict);

}  // namespace saltgate
