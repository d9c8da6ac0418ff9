#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "monitor/kept_refusal.hpp"

namespace saltgate::monitor {

/// The refusals that can still be looked at. When it is full, whoever has the most there gives way.
/// For one thread at a time.
class RecentRefusals {
 public:
  static constexpr std::size_t kRoom = 256;

  void add(std::vector<std::shared_ptr<KeptRefusal>> batch);
  /// Newest first.
  std::vector<RefusedCall> list();
  /// A masked copy.
  std::optional<KeptRefusal> find(std::uint64_t id);

 private:
  void make_room();
  void mask(KeptRefusal& kept);

  /// Oldest first.
  std::vector<std::shared_ptr<KeptRefusal>> kept_;
  std::uint64_t last_id_ = 0;
  /// The finder is for this directory.
  std::shared_ptr<const Directory> searched_;
  std::optional<SecretFinder> secrets_;
};

}  // namespace saltgate::monitor
