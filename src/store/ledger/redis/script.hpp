#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "store/ledger/ledger.hpp"

// The Lua script that settles claims within Redis, and how it is called. docs/internals/redis.md
// describes the keys that it keeps.
namespace saltgate::store::redis::script {

/// The build compiles settle.lua in.
std::optional<std::string_view> embedded_file(std::string_view name);
inline std::string_view source() {
  return *embedded_file("settle.lua");
}

struct Call {
  /// The script's SHA-1, or empty to send its source along.
  std::string_view sha;
  Millis now = 0;
  /// The id of the marker that this node saw last, or 0.
  std::int64_t known_marker = 0;
  std::size_t public_capacity = 0;
};

/// Answered by an integer, for `read_settlement`.
void write_settle(std::string& out, const Call& call, const Claims& claims);
Settlement read_settlement(std::int64_t answer, const Claims& claims);

/// Answered by a list with the count of each quota, or nil.
std::string read_counts(std::span<const Quota> quotas);

/// What a node knows that Redis may not.
struct LossHints {
  Millis forget_until = 0;
  /// When the known marker was last seen. Another that is older belongs to another Redis.
  Millis marker_seen = 0;
  /// This may be another process. It counts where INFO is forbidden, and so cannot tell.
  bool other_process = false;
  /// The run id that came with the known marker, or empty.
  std::string_view known_run;
};

/// Looks for a loss, a restart included, and renews the marker. Answered by the marker's id, the
/// moment of the last loss (or 0) and the server's run id (or "0"). It is safe to repeat.
std::string check(const Call& call, const LossHints& hints);

}  // namespace saltgate::store::redis::script
