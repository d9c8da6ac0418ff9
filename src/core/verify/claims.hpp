#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "saltgate/time.hpp"
#include "text/message.hpp"

namespace saltgate {

/// How long after its signing time a nonce or signature is remembered. A ledger notes the lengths
/// that it has seen, since a longer one must not revive what a shorter one let it forget.
struct Window {
  enum class Kind { none, nonce, single_use };

  Kind kind = Kind::none;
  Millis length = 0;
};

/// Something that may happen a limited number of times. Nonces, signatures and salts are three
/// separate name spaces, and within each an entry is named by `app` and `key` together.
struct Claim {
  enum class Kind {
    /// Good once.
    use_nonce,
    /// Good as many times as it was issued, and once if it never was.
    use_signature,
    /// Good as many times as it was issued.
    use_salt,
    /// Adds one to the times that it was issued.
    issue_signature,
    issue_salt,
  };

  Kind kind;
  std::string_view app;
  /// The nonce, the signature's bytes, or the salt in lower-case hex.
  std::string_view key;
  /// It must be remembered up to and including this moment.
  Millis expires;
  /// Anyone can cause this entry, so it counts against the public capacity.
  bool unauthenticated = false;
  /// Salts only: the path that it is for, and its route's pattern.
  std::string_view path;
  std::string_view route;
  /// Signatures only: a digest of the request's content. Issues that have one are counted for each
  /// content apart, and only a use with the same digest can spend them.
  std::string_view content;
  /// `use_signature` only: it is no good unless it was issued for this content.
  bool only_as_issued = false;
  Window window;

  /// A nonce or signature of that signing time.
  static Claim within(Window window, Millis signed_at, Kind kind, std::string_view app,
                      std::string_view key) {
    return {.kind = kind,
            .app = app,
            .key = key,
            .expires = signed_at + window.length,
            .window = window};
  }
  /// For a claim that has a window.
  [[nodiscard]] Millis signed_at() const { return expires - window.length; }
};

/// At most `limit` accepted requests in the window that ends just before `resets`.
struct Quota {
  enum class Kind { route_minute, app_day };

  Kind kind;
  /// Names the route or the app.
  std::string_view key;
  std::int64_t limit;
  Millis resets;
};

/// What a request whose signature holds still needs from the ledger.
struct Claims {
  std::vector<Claim> claims;
  std::vector<Quota> quotas;
  /// The time that the signature or salt itself states.
  Millis signed_at = 0;
  /// Only say whether the claims would hold; change nothing.
  bool dry_run = false;
  /// The quotas limit the asking itself: a request over one spends no claim, and a dry run whose
  /// claims hold is counted.
  bool quotas_first = false;
  /// What to tell a caller whose signature is `only_as_issued`, and was not.
  Message uncovered;

  [[nodiscard]] bool empty() const { return claims.empty() && quotas.empty(); }
  /// Leaves what a refused request still uses up, so that no changed copy of it can pass. Its
  /// signature is spent unless it was issued for other content, to which the ledger holds it.
  void keep_for_refusal() {
    quotas.clear();
    for (Claim& claim : claims) {
      claim.only_as_issued = false;
    }
  }
  void clear() {
    claims.clear();
    quotas.clear();
    signed_at = 0;
    dry_run = false;
    uncovered = {};
    quotas_first = false;
  }
};

}  // namespace saltgate
