#include "core/guard/prepared_apps.hpp"

#include <algorithm>
#include <tuple>
#include <utility>
#include <vector>

#include "core/guard/settings.hpp"
#include "model/fields.hpp"

namespace saltgate {
namespace {

constexpr std::size_t kMostApps = 4096;

// The bindings name every member, so a new one cannot be left out of the comparison.

auto key_members(const Key& key) {
  const auto& [secret, expires] = key;
  return std::pair(secret.reveal(), expires);
}

auto grant_members(const Grant& grant) {
  const auto& [path, forbids, expires] = grant;
  return std::tie(path, forbids, expires);
}

bool is_same(const App& left, const App& right) {
  return model::same_settings(left, right) &&
         std::ranges::equal(left.keys, right.keys, {}, key_members, key_members) &&
         std::ranges::equal(left.grants, right.grants, {}, grant_members, grant_members);
}

}  // namespace

PreparedApps::PreparedApps(Policy policy)
    : policy_(std::move(policy)),
      nobody_(std::make_shared<Directory>(policy_, std::vector<App>(), std::vector<Route>())) {}

std::shared_ptr<const Directory> PreparedApps::directory_of(const App* app) {
  if (app == nullptr) {
    return nobody_;
  }
  std::shared_ptr<const Entry> entry;
  {
    const std::lock_guard lock(mutex_);
    if (const auto found = entries_.find(app->code); found != entries_.end()) {
      entry = found->second;
    }
  }
  // By value, not by address: an app that was changed in place must count at once too.
  if (entry == nullptr || !is_same(entry->source, *app)) {
    require_enforceable(*app);
    entry.reset(new Entry{*app, Directory(policy_, {*app}, {})});
    const std::lock_guard lock(mutex_);
    if (entries_.size() >= kMostApps) {
      entries_.erase(entries_.begin());
    }
    entries_[app->code] = entry;
  }
  return {entry, &entry->directory};
}

}  // namespace saltgate
