#include "gateway/open_streams.hpp"

#include <algorithm>
#include <utility>

namespace saltgate::gateway {
namespace {

constexpr Millis kReviewInterval = 200;

/// The next moment at which the clock alone could change what an app may do.
Millis next_expiry(const Caller* caller, Millis now) {
  Millis next = kNever;
  const auto consider = [&](Millis moment) {
    next = moment >= now ? std::min(next, moment) : next;
  };
  if (caller != nullptr) {
    consider(caller->app.expires.value_or(kNever));
    for (const Key& key : caller->app.keys) {
      consider(key.expires.value_or(kNever));
    }
    for (const Caller::Permission& permission : caller->permissions) {
      consider(permission.expires);
    }
  }
  return next;
}

}  // namespace

Permit::Permit(const Verdict& verdict, const Request& request)
    : method(request.method),
      path(request.target.substr(0, request.target.find('?'))),
      route(verdict.rule->route.path) {
  if (verdict.scheme != nullptr) {
    app = verdict.caller->app.code;
    scheme = verdict.scheme->traits().name;
    channel = verdict.channel;
    key.emplace(verdict);
  }
}

bool Permit::holds(const Directory& directory, Millis now) const {
  RequestPath parsed;
  const RouteRule* rule = parsed.read(path) ? nullptr : directory.find_route(method, parsed).rule;
  if (rule == nullptr || rule->is_open()) {
    return rule != nullptr;
  }
  const Caller* caller = app.empty() ? nullptr : directory.find_caller(app);
  const auto used = std::ranges::find_if(
      rule->schemes, [&](const Scheme* one) { return one->traits().name == scheme; });
  return caller != nullptr && used != rule->schemes.end() && key->is_held_by(caller->app, now) &&
         !check_access(directory, *caller, *rule, **used, parsed, channel, now);
}

OpenStream::OpenStream(OpenStreams& all, http::Exchange& its_exchange, Permit its_permit)
    : owner(all), exchange(its_exchange), permit(std::move(its_permit)) {
  owner.review_soon();
  owner.streams_.insert(this);
}

OpenStream::~OpenStream() {
  owner.streams_.erase(this);
}

void OpenStreams::review_soon() {
  if (!timer_->is_set()) {
    timer_->after(kReviewInterval, [this] { review(); });
  }
}

void OpenStreams::review() {
  if (streams_.empty()) {
    return;
  }
  review_soon();
  const std::uint64_t version = snapshot_.version();
  const CurrentSnapshot::Pointer snapshot = snapshot_.get();
  const Directory& directory = *snapshot->directory;
  const Millis now = clock_();
  for (OpenStream* stream : streams_) {
    if (stream->version == version && now <= stream->review_at) {
      continue;
    }
    if (!stream->permit.holds(directory, now)) {
      stream->exchange.cut("its app, key, grant or route was withdrawn");
    }
    stream->version = version;
    stream->review_at = next_expiry(directory.find_caller(stream->permit.app), now);
  }
}

}  // namespace saltgate::gateway
