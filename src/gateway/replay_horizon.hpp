#pragma once

#include <vector>

#include "core/claims.hpp"
#include "core/directory.hpp"

namespace saltgate::gateway {

/// The ledger keeps an entry for the window in force when it was made. So once a window has grown,
/// whatever could have been used before that is held to the old one.
class ReplayHorizon {
 public:
  /// Notes that `directory` comes into force.
  void advance(const Directory& directory, Millis now);
  /// Whether the ledger may have forgotten an earlier use of this nonce or signature.
  [[nodiscard]] bool hides(const Claims& claims, Millis now) const;

 private:
  class Window {
   public:
    /// `lead` is how far in the future a timestamp may be.
    void change(Millis length, Millis lead, Millis now);
    [[nodiscard]] bool hides(Millis signed_at, Millis now) const;

   private:
    struct Former {
      Millis signed_until;
      Millis length;
    };

    Millis length_ = 0;
    Millis longest_lead_ = 0;
    std::vector<Former> former_;
  };

  Window nonces_;
  Window signatures_;
};

}  // namespace saltgate::gateway
