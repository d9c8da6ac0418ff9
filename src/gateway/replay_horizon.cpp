#include "gateway/replay_horizon.hpp"

#include <algorithm>

namespace saltgate::gateway {
namespace {

/// For requests that other threads are judging by the old directory at this moment.
constexpr Millis kHandover = kSecond;

}  // namespace

void ReplayHorizon::Window::change(Millis length, Millis lead, Millis now) {
  if (length == 0) {
    return;
  }
  if (length_ != 0 && length > length_) {
    // The new entry hides all that these do.
    std::erase_if(former_, [&](const Former& old) { return now - old.signed_until > length_; });
    former_.push_back({now + longest_lead_ + kHandover, length_});
  }
  length_ = length;
  longest_lead_ = std::max(longest_lead_, lead);
}

bool ReplayHorizon::Window::hides(Millis signed_at, Millis now) const {
  return std::ranges::any_of(former_, [&](const Former& old) {
    return signed_at <= old.signed_until && now - signed_at > old.length;
  });
}

void ReplayHorizon::advance(const Directory& directory, Millis now) {
  nonces_.change(directory.longest_nonce_ttl(), kNonceWindow, now);
  signatures_.change(directory.longest_single_use_ttl(), directory.policy().max_future, now);
}

bool ReplayHorizon::hides(const Claims& claims, Millis now) const {
  if (claims.claims.empty()) {
    return false;
  }
  // A salt is good only while its issue is remembered, so forgetting one is safe.
  const Claim::Kind kind = claims.claims.front().kind;
  return (kind == Claim::Kind::use_nonce && nonces_.hides(claims.signed_at, now)) ||
         (kind == Claim::Kind::use_signature && signatures_.hides(claims.signed_at, now));
}

}  // namespace saltgate::gateway
