#pragma once

#include <memory>
#include <string>
#include <unordered_set>

#include "base/address_limiter.hpp"
#include "config/settings.hpp"
#include "gateway/access_log.hpp"
#include "gateway/open_streams.hpp"
#include "gateway/snapshot.hpp"
#include "monitor/monitor.hpp"
#include "outbound/client.hpp"
#include "store/ledger/ledger.hpp"

namespace saltgate::gateway {

/// What the calls on one worker thread share.
struct Worker {
  TimeZone time_zone;
  const Clock& clock;
  AddressLimiter& issuing_limiter;
  AccessLog::Lane& log;
  monitor::Lane& monitor;
  CurrentSnapshot::Reader snapshot;
  std::unique_ptr<store::LedgerSession> ledger;
  EventLoop& loop;
  outbound::Client& login_checks;
  OpenStreams streams;
  /// The signatures of uploads that were vouched for by their heads. A head may be a replay, so
  /// each vouches for one at a time.
  std::unordered_set<std::string> vouching;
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

}  // namespace saltgate::gateway
