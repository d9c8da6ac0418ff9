#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <unordered_set>

#include "base/address_limiter.hpp"
#include "config/settings.hpp"
#include "core/verify/authentication.hpp"
#include "gateway/access_log.hpp"
#include "gateway/open_streams.hpp"
#include "gateway/snapshot.hpp"
#include "http/exchange.hpp"
#include "monitor/monitor.hpp"
#include "outbound/client.hpp"
#include "store/ledger/ledger.hpp"

namespace saltgate::gateway {

inline constexpr Header kJsonType = {"Content-Type", "application/json; charset=utf-8"};

/// What the calls on one worker thread share.
struct Worker {
  TimeZone time_zone;
  const Clock& clock;
  AddressLimiter& issuing_limiter;
  AccessLog::Buffer& log;
  monitor::Recorder& monitor;
  CurrentSnapshot::Reader snapshot;
  std::unique_ptr<store::LedgerSession> ledger;
  EventLoop& loop;
  outbound::Client& outbound;
  OpenStreams streams;
  /// The signatures of uploads that were given priority for their heads alone. A head may be a
  /// replay, so each signature serves one upload at a time.
  std::unordered_set<std::string> priority_uploads;
  /// The latest day's bounds, since finding midnight is slow.
  Millis day_seen_at = 0;
  Millis day_ends = 0;

  Millis next_midnight(Millis now) {
    if (now < day_seen_at || now >= day_ends) {
      day_seen_at = now;
      day_ends = time_zone.next_midnight(now);
    }
    return day_ends;
  }
};

/// What the phases of one call know and decide. It starts afresh with each request.
struct Context {
  [[nodiscard]] const config::Settings& settings() const { return *snapshot->settings; }
  [[nodiscard]] const Directory& directory() const { return *snapshot->directory; }

  http::Exchange* exchange = nullptr;
  /// The request that is judged: the exchange's, or under forward auth the one that it describes.
  const Request* request = nullptr;
  CurrentSnapshot::Pointer snapshot;
  std::chrono::steady_clock::time_point started;
  Millis checked_at = 0;
  /// Null until the verifier or the issuer has seen the request.
  const Verdict* verdict = nullptr;
  /// Stands in for the verdict of a tunnel, which was counted when it opened.
  const Permit* tunnel = nullptr;
  /// For the log, unless the call is refused.
  std::string_view outcome = "ok";
  /// It may be known some time before it is sent.
  Check refusal;
  /// For a refusal that time will cure.
  std::optional<Millis> retry_at;
  /// The JSON that a refusal carries under `serve --dev`.
  std::string diagnosis;
};

}  // namespace saltgate::gateway
