#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <utility>
#include <vector>

#include "http/server/eviction.hpp"
#include "http/settings/limits.hpp"

namespace saltgate::http {

class Worker;

/// The memory and the connections that clients may take, shared by the workers of one or more
/// servers. Any thread may call it.
///
/// What finds no room waits, and calls `make_room`. Each worker then lists its connections, the
/// worst of them all are chosen, and their workers close them.
class Budget {
 public:
  enum class Resource { bytes, connections };

  /// Why room is being made.
  struct Shortage {
    Resource resource;
    /// The limit itself is passed, so no client is given time.
    bool overdrawn = false;
  };

  /// Bytes or connections that count against a budget for as long as this lives.
  class Charge {
   public:
    explicit Charge(Budget& budget, Resource resource = Resource::bytes, std::size_t amount = 0)
        : used_(resource == Resource::bytes ? budget.bytes_ : budget.connections_) {
      set(amount);
    }
    Charge(const Charge&) = delete;
    ~Charge() { set(0); }

    void set(std::size_t amount) {
      if (amount != amount_) {
        used_.fetch_add(amount - std::exchange(amount_, amount), std::memory_order_relaxed);
      }
    }
    [[nodiscard]] std::size_t amount() const { return amount_; }

   private:
    std::atomic<std::size_t>& used_;
    std::size_t amount_ = 0;
  };

  /// The right to take room that is not there, which one holder has at a time. Without it, calls
  /// that hold their bodies could all wait for room for their replies.
  class Overdraft {
   public:
    explicit Overdraft(Budget& budget) : budget_(budget) {}
    Overdraft(const Overdraft&) = delete;
    ~Overdraft() { give_back(); }

    [[nodiscard]] bool take() {
      held_ = held_ || !budget_.overdraft_taken_.exchange(true);
      return held_;
    }
    void give_back() {
      if (std::exchange(held_, false)) {
        budget_.overdraft_taken_ = false;
      }
    }

   private:
    Budget& budget_;
    bool held_ = false;
  };

  struct Usage {
    std::size_t used = 0;
    std::size_t limit = 0;
    /// Connections that were closed to make room.
    std::uint64_t evicted = 0;
  };

  /// `descriptor_share` is the part of the process's free descriptors that its connections may be.
  Budget(const Limits& limits, double descriptor_share);

  void set_limits(const Limits& limits);
  /// Notes how many descriptors the rest of the process has open.
  void count_descriptors();

  void join(Worker& worker);
  void leave(Worker& worker);

  [[nodiscard]] bool has_room_for(std::size_t bytes) const;
  /// Whether buffers that nobody uses are worth keeping.
  [[nodiscard]] bool is_ample() const { return used() <= byte_limit() / 2; }
  [[nodiscard]] bool is_overdrawn() const { return used() > byte_limit(); }

  /// How many more may be opened. It reads the descriptor limit, which can change.
  [[nodiscard]] std::size_t free_connections() const;

  /// Starts to make room, and for `wanted` bytes at least, unless that is under way or was done a
  /// moment ago.
  void make_room(Resource resource, std::size_t wanted = 0);
  /// Call it after using memory. Makes room if the limit is passed, or an allocation has failed.
  void enforce();

  [[nodiscard]] Usage usage(Resource resource) const;

 private:
  struct Round;
  struct Shedding {
    std::atomic<Millis> next_round_at = 0;
    std::atomic<std::uint64_t> evicted = 0;
    Millis next_warning_at = 0;
  };

  [[nodiscard]] std::size_t used() const { return bytes_.load(std::memory_order_relaxed); }
  [[nodiscard]] std::size_t byte_limit() const {
    return std::min(most_bytes_.load(), ceiling_.load());
  }
  [[nodiscard]] std::size_t connection_limit() const;
  [[nodiscard]] std::size_t excess(Resource resource, std::size_t wanted) const;
  Shedding& shedding(Resource resource) { return shedding_.at(static_cast<std::size_t>(resource)); }
  /// After a failed allocation, lowers the limit for a while.
  void adjust_ceiling();
  void conclude(Round& round);

  std::atomic<std::size_t> most_bytes_;
  std::atomic<std::size_t> most_connections_;
  /// What the system was found to allow.
  std::atomic<std::size_t> ceiling_ = SIZE_MAX;
  std::atomic<std::size_t> other_descriptors_ = 0;
  double descriptor_share_;

  std::mutex mutex_;
  /// Null where one has left.
  std::vector<Worker*> workers_;
  std::array<Shedding, 2> shedding_;
  std::atomic<std::uint64_t> failures_seen_;
  std::atomic<Millis> ceiling_until_ = 0;

  std::atomic<std::size_t> bytes_ = 0;
  std::atomic<std::size_t> connections_ = 0;
  std::atomic<bool> overdraft_taken_ = false;
};

}  // namespace saltgate::http
