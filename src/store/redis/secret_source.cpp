#include "store/redis/secret_source.hpp"

#include <algorithm>
#include <new>
#include <optional>
#include <span>
#include <unordered_map>
#include <utility>

#include "base/log.hpp"
#include "base/sleep.hpp"
#include "base/steady_time.hpp"
#include "store/redis/connection.hpp"
#include "store/redis/protocol.hpp"
#include "text/strings.hpp"

namespace saltgate::store::redis {
namespace {

constexpr std::string_view kPrefix = "sign:secretKey:";
constexpr std::size_t kBatch = 1000;
constexpr Millis kPollInterval = 250;
constexpr Millis kTimeout = kSecond;
/// Tracking says nothing of SWAPDB, and is late for a key that expires unread.
constexpr Millis kFullReadInterval = kMinute;

}  // namespace

/// A copy of some apps' secrets. Redis tells it which keys were written (client tracking), so that
/// keeping it fresh costs the same for any number of apps. For one thread at a time.
class SecretCache {
 public:
  explicit SecretCache(Url url) : url_(std::move(url)) {}

  /// From now on it holds these apps and no others. New ones have no secret until `refresh`.
  void follow(const std::vector<App>& apps) {
    std::unordered_map<std::string, Entry> kept(apps.size());
    for (const App& app : apps) {
      if (auto node = entries_.extract(app.code)) {
        kept.insert(std::move(node));
      } else if (const auto [entry, added] = kept.try_emplace(app.code); added) {
        // With no connection it is handed out empty, and the next one reads everything.
        entry->second.seen = !reader_;
        if (reader_) {
          stale_.push_back(app.code);
        }
      }
    }
    entries_ = std::move(kept);
  }

  /// Blocks. If it throws Failure, the last known values stay.
  void refresh() {
    try {
      if (!reader_) {
        connect();
      } else if (wants_new_connection()) {
        try {
          connect();
        } catch (const Failure&) {  // NOLINT(bugprone-empty-catch): the old one may still serve.
        }
      }
      if (notices_) {
        collect_notices();
      }
      if (const Millis now = steady_time(); now >= next_full_read_) {
        stale_.clear();
        for (const auto& [code, entry] : entries_) {
          stale_.push_back(code);
        }
        next_full_read_ = now + (is_tracked_and_many() ? kFullReadInterval : kSecond);
      }
      read_stale();
    } catch (const std::exception&) {
      reader_.reset();
      notices_.reset();
      stale_.clear();
      for (auto& [code, entry] : entries_) {
        entry.seen = true;
      }
      throw;
    }
  }

  /// Empty if there is none. The app must be one that it follows.
  [[nodiscard]] const Secret& secret_of(const std::string& code) const {
    return entries_.at(code).secret;
  }
  /// Whether a secret that `follow`'s caller may have seen has changed since the last call.
  bool take_change() { return std::exchange(changed_, false); }

 private:
  struct Entry {
    Secret secret;
    /// False from `follow` to the end of the next `refresh`.
    bool seen = false;
  };

  /// If it throws, the old connections stay.
  void connect() {
    last_connect_ = steady_time();
    Connection reader(url_, kTimeout);
    // Shows at start whether this user may read secrets.
    reader.call(command({"MGET", kPrefix}));

    // The connection has the notices sent to itself, which works without RESP3.
    Connection notices(url_, kTimeout);
    const auto accepts = [&](const std::string& request) {
      return notices.ask(request)->type != REDIS_REPLY_ERROR;
    };
    const Reply id = notices.ask(command({"CLIENT", "ID"}));
    const bool tracked = id->type == REDIS_REPLY_INTEGER &&
                         accepts(command({"CLIENT", "TRACKING", "ON", "REDIRECT",
                                          Decimal(id->integer), "BCAST", "PREFIX", kPrefix})) &&
                         accepts(command({"SUBSCRIBE", "__redis__:invalidate"}));
    reader_ = std::move(reader);
    notices_ = tracked ? std::optional(std::move(notices)) : std::nullopt;
    next_full_read_ = 0;
  }

  [[nodiscard]] bool wants_new_connection() {
    const Millis age = steady_time() - last_connect_;
    // Each new connection reads everything.
    if (age >= (is_tracked_and_many() ? kFullReadInterval : kConnectionAge)) {
      return true;
    }
    // A demoted server answers reads, however far behind it is. Only a write shows what it is, and
    // this one finds no key to change.
    return age >= kSecond &&
           fault_of(text_of(*reader_->ask(command({"PEXPIRE", "saltgate:v1:absent", "1"})))) ==
               kReadOnly;
  }

  [[nodiscard]] bool is_tracked_and_many() const { return notices_ && entries_.size() > kBatch; }

  // All that was written before the PING is reported before its answer.
  void collect_notices() {
    for (Reply reply = notices_->call(command({"PING"}));
         reply->elements == 3 && text_of(*reply->element[0]) == "message";
         reply = notices_->await_reply()) {
      const redisReply& keys = *reply->element[2];
      if (keys.type != REDIS_REPLY_ARRAY) {
        next_full_read_ = 0;  // A flush.
      }
      for (const redisReply* key : std::span(keys.element, keys.elements)) {
        if (const std::string_view name = text_of(*key); name.starts_with(kPrefix)) {
          stale_.emplace_back(name.substr(kPrefix.size()));
        }
      }
    }
  }

  void read_stale() {
    std::erase_if(stale_, [this](const std::string& code) { return !entries_.contains(code); });
    for (std::size_t first = 0; first < stale_.size(); first += kBatch) {
      const auto codes = std::span(stale_).subspan(first, std::min(kBatch, stale_.size() - first));
      std::string request;
      CommandWriter writer(request, 1 + codes.size());
      writer.word("MGET");
      for (const std::string& code : codes) {
        writer.word(kPrefix, code);
      }
      const Reply values = reader_->call(request);
      if (values->elements != codes.size()) {
        throw Failure(kProtocolError);
      }
      for (std::size_t index = 0; index < codes.size(); ++index) {
        Entry& entry = entries_.at(codes[index]);
        if (const auto value = text_of(*values->element[index]); value != entry.secret.reveal()) {
          entry.secret = Secret(value);
          changed_ = changed_ || entry.seen;
        }
        entry.seen = true;
      }
    }
    stale_.clear();
  }

  Url url_;
  std::optional<Connection> reader_;
  /// Absent if Redis refuses tracking.
  std::optional<Connection> notices_;
  std::unordered_map<std::string, Entry> entries_;
  std::vector<std::string> stale_;
  /// By the steady clock.
  Millis next_full_read_ = 0;
  Millis last_connect_ = 0;
  bool changed_ = false;
};

SecretSource::SecretSource(const Secret& url, std::function<void()> on_change)
    : on_change_(std::move(on_change)) {
  const Url server = parse_url(url.reveal());
  name_ = concat("Redis at ", server.describe());
  cache_ = std::make_unique<SecretCache>(server);
  try {
    cache_->refresh();
  } catch (const Failure& failure) {
    throw std::runtime_error(concat("cannot read secrets from ", name_, ": ", failure.what(),
                                    "; `secret-key-strategy: redis` needs it at start"));
  }
  thread_ = std::jthread([this](const std::stop_token& stop) {
    while (sleep_unless_stopped(stop, kPollInterval)) {
      poll();
    }
  });
}

SecretSource::~SecretSource() = default;

void SecretSource::apply(std::vector<App>& apps) {
  const std::lock_guard lock(mutex_);
  cache_->follow(apps);
  if (!down_) {
    refresh();
  }
  for (App& app : apps) {
    app.keys.clear();
    if (const Secret& secret = cache_->secret_of(app.code); !secret.empty()) {
      app.keys.push_back({secret});
    }
  }
  warn_of_missing_secrets(apps);
}

void SecretSource::poll() {
  std::unique_lock lock(mutex_);
  refresh();
  if (cache_->take_change()) {
    lock.unlock();
    try {
      on_change_();
    } catch (const std::exception& error) {
      log::error(concat("A changed secret could not be put to use: ", error.what()));
    }
  }
}

void SecretSource::refresh() {
  try {
    cache_->refresh();
    if (down_.exchange(false)) {
      log::info(concat("Secrets are read from ", name_, " again."));
    }
  } catch (const Failure& failure) {
    if (!down_.exchange(true)) {
      log::error(concat("Secrets cannot be read from ", name_, ": ", failure.what(),
                        ". The last known ones stay in use until it is back."));
    }
  } catch (const std::bad_alloc&) {
    down_ = true;
  }
}

void SecretSource::warn_of_missing_secrets(const std::vector<App>& apps) {
  const auto lacks_secret = [](const App& app) {
    return app.keys.empty() && app.public_key.empty();
  };
  const std::ptrdiff_t missing = std::ranges::count_if(apps, lacks_secret);
  if (missing > std::exchange(missing_, missing)) {
    log::warn(concat(name_, " has no secret for ", std::to_string(missing),
                     " of the apps, so their calls are refused; set sign:secretKey:",
                     std::ranges::find_if(apps, lacks_secret)->code,
                     missing > 1 ? " and the others." : "."));
  }
}

}  // namespace saltgate::store::redis
