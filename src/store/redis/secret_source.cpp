#include "store/redis/secret_source.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <new>
#include <thread>
#include <utility>

#include "base/log.hpp"
#include "store/redis/secret_cache.hpp"
#include "text/strings.hpp"

namespace saltgate::store::redis {

class SecretSource::Watcher {
 public:
  Watcher(const Url& url, std::function<void()> on_change)
      : name_(concat("Redis at ", url.describe())), on_change_(std::move(on_change)), cache_(url) {
    try {
      cache_.refresh();
    } catch (const Failure& failure) {
      throw std::runtime_error(concat("cannot read secrets from ", name_, ": ", failure.what(),
                                      "; `secret-key-strategy: redis` needs it at start"));
    }
    thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
  }

  void apply(std::vector<App>& apps) {
    const std::lock_guard lock(mutex_);
    cache_.follow(apps);
    if (!down_) {
      refresh();
    }
    for (App& app : apps) {
      app.keys.clear();
      if (const Secret& secret = cache_.secret_of(app.code); !secret.empty()) {
        app.keys.push_back({secret});
      }
    }
    warn_of_missing_secrets(apps);
  }

  [[nodiscard]] bool healthy() const { return !down_; }

 private:
  static constexpr std::chrono::milliseconds kInterval{250};

  void run(const std::stop_token& stop) {
    std::condition_variable_any pause;
    std::unique_lock lock(mutex_);
    while (!pause.wait_for(lock, stop, kInterval, [&] { return stop.stop_requested(); })) {
      refresh();
      if (cache_.take_change()) {
        lock.unlock();
        announce();
        lock.lock();
      }
    }
  }

  void refresh() {
    try {
      cache_.refresh();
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

  void warn_of_missing_secrets(const std::vector<App>& apps) {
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

  void announce() {
    try {
      on_change_();
    } catch (const std::exception& error) {
      log::error(concat("A changed secret could not be put to use: ", error.what()));
    }
  }

  std::string name_;
  std::function<void()> on_change_;
  std::mutex mutex_;
  SecretCache cache_;
  std::atomic<bool> down_ = false;
  std::ptrdiff_t missing_ = 0;
  /// Last, so that it has stopped before the rest goes.
  std::jthread thread_;
};

SecretSource::SecretSource(const Secret& url, std::function<void()> on_change)
    : watcher_(std::make_unique<Watcher>(parse_url(url.reveal()), std::move(on_change))) {}

SecretSource::~SecretSource() = default;

void SecretSource::apply(std::vector<App>& apps) {
  watcher_->apply(apps);
}

bool SecretSource::healthy() const {
  return watcher_->healthy();
}

}  // namespace saltgate::store::redis
