#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "core/check.hpp"
#include "saltgate/request.hpp"
#include "saltgate/time.hpp"

namespace saltgate {
class Directory;
}

namespace saltgate::monitor {

class KeptRefusal;

/// A refusal as the worker has it.
struct SeenRefusal {
  const Request& request;
  const LocalizedRefusal& refusal;
  std::shared_ptr<const Directory> directory;
  Millis time = 0;
  std::string_view address;
  std::string_view app;
  std::string_view route;
};

/// Samples one worker's refusals, and hands them to another thread without a lock.
class RefusalInbox {
 public:
  /// How many refusals of one kind from one address are kept at once, and then how often one is.
  static constexpr Millis kBurst = 32;
  static constexpr Millis kPace = 250;

  /// So many may wait in all inboxes together.
  static constexpr std::size_t kMostWaiting = 256;

  /// All inboxes share the count of `waiting` refusals.
  explicit RefusalInbox(std::atomic<std::size_t>& waiting);
  ~RefusalInbox();

  /// For the worker. What is passed over costs two hashes, and no copy.
  void offer(const SeenRefusal& seen);
  /// For one other thread at a time.
  void empty_into(std::vector<std::shared_ptr<KeptRefusal>>& out);
  [[nodiscard]] std::uint64_t passed_over() const { return passed_over_.load(); }

 private:
  bool admits(std::size_t source, std::size_t kind, Millis now);

  /// Until when each group of sources has spent its allowance.
  std::array<Millis, 1024> spent_until_{};
  std::array<std::shared_ptr<KeptRefusal>, kMostWaiting> ring_;
  std::atomic<std::size_t>& waiting_;
  std::atomic<std::uint64_t> passed_over_ = 0;
  std::atomic<std::size_t> written_ = 0;
  alignas(64) std::atomic<std::size_t> read_ = 0;
};

}  // namespace saltgate::monitor
