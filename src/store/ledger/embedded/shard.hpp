#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "store/ledger/embedded/entry.hpp"
#include "store/ledger/embedded/files.hpp"
#include "store/ledger/embedded/occupancy.hpp"
#include "store/ledger/embedded/retention.hpp"

namespace saltgate::store::embedded {

/// A linear-probing table of entries in one file, which it keeps a little over half full.
/// Hold its lock for every other call.
class alignas(64) Shard {
 public:
  /// Writes an empty shard in place of any that is there. `wiped` is when its predecessor's
  /// entries were lost, if it had one.
  static void create(const Folder& folder, std::size_t number, std::uint64_t seal,
                     std::optional<Millis> wiped);

  /// Opens the file, finishes what a killed process left undone, and counts the entries.
  Shard(const Folder& folder, std::size_t number, std::uint64_t seal, Occupancy& occupancy);

  void lock() { mutex_.lock(); }
  void unlock() { mutex_.unlock(); }

  /// A probe usually runs on into the next cache lines.
  void prefetch(std::uint64_t fingerprint) const {
    const std::size_t first = home(fingerprint);
    for (std::size_t ahead = 0; ahead <= 8; ahead += 4) {
      __builtin_prefetch(&file_[std::min(first + ahead, file_.size() - 1)], 1);
    }
  }
  /// An empty entry if there is none. What is found may have expired.
  [[nodiscard]] Entry find(std::uint64_t fingerprint) const { return at(probe(fingerprint)); }
  Retention retention() { return Retention(file_); }

  /// Adds the entry, or replaces the one with its fingerprint. The caller counts it.
  void put(Entry entry);
  /// Removes an expired entry.
  void drop(std::uint64_t fingerprint, Millis now) { drop_at(probe(fingerprint), now); }

  [[nodiscard]] bool has_room(std::size_t more) const {
    return (used_ + more) * 20 <= slots() * 19;
  }
  [[nodiscard]] bool is_crowded(std::size_t more) const { return (used_ + more) * 5 > slots() * 4; }
  /// Why it could not grow. It points to static text.
  [[nodiscard]] std::string_view growth_failure() const;
  /// When its file last could not be replaced, or 0. It needs no lock.
  [[nodiscard]] Millis failed_at() const { return failed_at_; }

  /// If it is crowded, cleans up and then grows as needed.
  void make_room(std::size_t more, Millis now);
  /// Drops what has expired and gives back spare room, unless that was done only just now.
  /// Returns whether anything was dropped.
  bool clean(Millis now);

 private:
  static constexpr std::size_t kFirstSlot = Retention::kCells;

  [[nodiscard]] std::size_t slots() const { return file_.size() - kFirstSlot; }
  [[nodiscard]] Entry at(std::size_t index) const { return Entry(file_[index]); }
  [[nodiscard]] std::size_t after(std::size_t index) const {
    return index + 1 == file_.size() ? kFirstSlot : index + 1;
  }
  [[nodiscard]] std::size_t home(std::uint64_t fingerprint) const {
    return kFirstSlot + static_cast<std::size_t>((fingerprint >> 32) * slots() >> 32);
  }
  /// The cell that holds the fingerprint, or else the empty one where it would go.
  [[nodiscard]] std::size_t probe(std::uint64_t fingerprint) const {
    return probe_from(home(fingerprint), fingerprint);
  }
  [[nodiscard]] std::size_t probe_from(std::size_t index, std::uint64_t fingerprint) const {
    while (!at(index).empty() && at(index).fingerprint() != fingerprint) {
      index = after(index);
    }
    return index;
  }

  void finish_interrupted_erase();
  void erase(std::size_t hole);
  void drop_at(std::size_t index, Millis now);
  void drop_expired(Millis now);
  void resize(std::size_t entries, Millis now);

  std::mutex mutex_;
  ShardFile file_;
  std::size_t used_ = 0;
  /// No entry expires before this.
  Millis earliest_ = std::numeric_limits<Millis>::max();
  Millis cleaned_at_ = 0;
  std::atomic<Millis> failed_at_ = 0;
  /// The `errno` of the last resize.
  int failure_ = 0;

  const Folder& folder_;
  Occupancy& occupancy_;
  std::size_t number_;
  std::string name_;
  std::uint64_t seal_;
};

}  // namespace saltgate::store::embedded
