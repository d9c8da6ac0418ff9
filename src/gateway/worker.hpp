#pragma once

#include <memory>

#include "config/settings.hpp"
#include "gateway/access_log.hpp"
#include "gateway/address_limiter.hpp"
#include "outbound/client.hpp"
#include "store/current_directory.hpp"
#include "store/ledger.hpp"

namespace saltgate::gateway {

/// What the calls on one worker thread share.
struct Worker {
  const config::Settings& settings;
  const Clock& clock;
  AddressLimiter& issuing_limiter;
  AccessLog::Lane& log;
  store::CurrentDirectory::Reader directory;
  std::unique_ptr<store::LedgerSession> ledger;
  EventLoop& loop;
  outbound::Client& login_checks;
  /// The latest day's bounds, since finding midnight is slow.
  Millis day_seen_at = 0;
  Millis day_ends = 0;

  Millis next_midnight(Millis now) {
    if (now < day_seen_at || now >= day_ends) {
      day_seen_at = now;
      day_ends = settings.time_zone.next_midnight(now);
    }
    return day_ends;
  }
};

}  // namespace saltgate::gateway
