#include "monitor/recent_refusals.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace saltgate::monitor {

void RecentRefusals::add(std::vector<std::shared_ptr<KeptRefusal>> batch) {
  if (batch.empty()) {
    return;
  }
  std::ranges::sort(batch, {}, &KeptRefusal::kept_at);
  for (std::shared_ptr<KeptRefusal>& kept : batch) {
    kept->summary.id = ++last_id_;
    kept_.push_back(std::move(kept));
    if (kept_.size() > kRoom) {
      make_room();
    }
  }
  // A directory can be large, so only the latest is held on to.
  const Directory* latest = kept_.back()->directory.get();
  for (const auto& kept : kept_) {
    if (kept->directory && kept->directory.get() != latest) {
      mask(*kept);
      kept->directory.reset();
    }
  }
  if (searched_.get() != latest) {
    secrets_.reset();
    searched_.reset();
  }
}

// Drops the oldest of the commonest kind from the source that has the most.
void RecentRefusals::make_room() {
  std::unordered_map<std::size_t, std::size_t> of_source;
  std::unordered_map<std::size_t, std::size_t> of_kind;
  for (const auto& kept : kept_) {
    ++of_source[kept->source];
    ++of_kind[kept->source ^ kept->kind];
  }
  kept_.erase(std::ranges::max_element(kept_, {}, [&](const auto& kept) {
    return std::pair(of_source[kept->source], of_kind[kept->source ^ kept->kind]);
  }));
}

void RecentRefusals::mask(KeptRefusal& kept) {
  if (kept.masked()) {
    return;
  }
  if (!secrets_ || searched_.get() != kept.directory.get()) {
    secrets_.emplace(*kept.directory);
    searched_ = kept.directory;
  }
  kept.mask(*secrets_);
}

std::vector<RefusedCall> RecentRefusals::list() {
  std::vector<RefusedCall> calls;
  calls.reserve(kept_.size());
  for (const auto& kept : kept_) {
    mask(*kept);
    calls.push_back(kept->summary);
  }
  std::ranges::reverse(calls);
  return calls;
}

std::optional<KeptRefusal> RecentRefusals::find(std::uint64_t id) {
  for (const auto& kept : kept_) {
    if (kept->summary.id == id) {
      mask(*kept);
      return *kept;
    }
  }
  return std::nullopt;
}

}  // namespace saltgate::monitor
