#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "alerts/alert.hpp"

namespace saltgate::alerts {

/// What one message holds.
struct Batch {
  std::vector<Alert> alerts;
  /// How many alerts this receiver has missed since its last message.
  std::int64_t dropped = 0;
};

/// One receiver's waiting alerts: it groups them, spaces the messages, and bounds the retries.
class Outbox {
 public:
  static constexpr std::size_t kMostWaiting = 1000;
  static constexpr std::size_t kMostInBatch = 20;
  /// Of the alerts' text. Chat services take only so much in a message.
  static constexpr std::size_t kMostBytes = 4000;
  static constexpr int kMostTries = 6;

  void add(std::span<const Alert> alerts);

  /// The next message, if it is due. There is no other until `settle` has been called.
  std::optional<Batch> take(Millis now, Millis interval);
  void settle(bool delivered, Millis now);

 private:
  struct Entry {
    Alert alert;
    int tries = 0;
  };

  void insert(Entry entry, bool is_retry);

  /// By urgency, and then by age.
  std::vector<Entry> waiting_;
  std::vector<Entry> in_flight_;
  std::optional<Millis> settled_at_;
  int failures_ = 0;
  std::int64_t dropped_ = 0;
  std::int64_t dropped_in_flight_ = 0;
};

}  // namespace saltgate::alerts
