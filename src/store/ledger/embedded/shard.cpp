#include "store/ledger/embedded/shard.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstdlib>
#include <utility>

namespace saltgate::store::embedded {
namespace {

// Shares of the slots that hold live entries, in percent. Below 50 an entry would cost over 32
// bytes.
constexpr std::size_t kShrinkBelow = 52;
constexpr std::size_t kAfterResize = 55;
constexpr std::size_t kGrowAbove = 70;

/// Cleaning pauses for a millisecond for every so many slots, which bounds its share of the CPU.
constexpr std::size_t kSlotsPerMilli = 256;

std::string file_name(std::size_t number) {
  return fmt::format("shard-{:02}", number);
}

// Without a branch, since whether a slot is empty cannot be predicted.
Millis expiry_or_never(Entry entry) {
  return entry.expires() | static_cast<Millis>(entry.empty()) * std::numeric_limits<Millis>::max();
}

}  // namespace

void Shard::create(const Folder& folder, std::size_t number, std::uint64_t seal,
                   std::optional<Millis> wiped) {
  const std::string name = file_name(number);
  std::optional<ShardFile> file = ShardFile::draft(folder, name, seal, kFirstSlot);
  if (file && wiped) {
    Retention(*file).note_wiped(*wiped);
  }
  if (!file || !ShardFile::publish(folder, name)) {
    folder.throw_unusable(name, errno);
  }
}

Shard::Shard(const Folder& folder, std::size_t number, std::uint64_t seal, Occupancy& occupancy)
    : file_(ShardFile::open(folder, file_name(number), seal)),
      folder_(folder),
      occupancy_(occupancy),
      number_(number),
      name_(file_name(number)),
      seal_(seal) {
  ShardFile::discard_draft(folder_, name_);
  for (std::size_t index = kFirstSlot; index < file_.size(); ++index) {
    used_ += at(index).empty() ? 0 : 1;
  }
  if (!has_room(0)) {
    folder_.throw_damaged(name_, "it holds more than it can");
  }
  finish_interrupted_erase();
  for (std::size_t index = kFirstSlot; index < file_.size(); ++index) {
    if (const Entry entry = at(index); !entry.empty()) {
      occupancy_.adjust(entry, +1);
      earliest_ = std::min(earliest_, entry.expires());
    }
  }
}

void Shard::put(Entry entry) {
  const std::size_t index = probe(entry.fingerprint());
  used_ += at(index).empty() ? 1 : 0;
  earliest_ = std::min(earliest_, entry.expires());
  file_.set(index, entry.cell());
}

std::string_view Shard::growth_failure() const {
  switch (failure_) {
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
    case EFAULT:
      return "the ledger cannot grow: there is no disk space left for the state folder";
    case EMFILE:
    case ENFILE:
      return "the ledger cannot grow: there are no file descriptors left";
    case ENOMEM:
      return "the ledger cannot grow: there is no memory left";
    default:
      return "the ledger cannot grow: the state folder cannot be written to";
  }
}

void Shard::make_room(std::size_t more, Millis now) {
  const bool failed_just_now = failure_ != 0 && std::abs(now - failed_at_) < kSecond;
  if (!is_crowded(more) || failed_just_now) {
    return;
  }
  drop_expired(now);
  const std::size_t entries = used_ + more;
  if (entries * 100 > slots() * kGrowAbove || entries * 100 < slots() * kShrinkBelow) {
    resize(entries, now);
  }
}

bool Shard::clean(Millis now) {
  if (std::abs(now - cleaned_at_) < static_cast<Millis>(slots() / kSlotsPerMilli)) {
    return false;
  }
  const std::size_t before = used_;
  drop_expired(now);
  if (used_ * 100 < slots() * kShrinkBelow) {
    resize(used_, now);
  }
  return used_ < before;
}

// An erase that was cut short leaves one entry twice, and one copy is in the cell last touched.
void Shard::finish_interrupted_erase() {
  const std::size_t touched = file_.last_touched();
  if (touched < kFirstSlot || at(touched).empty()) {
    return;
  }
  const std::uint64_t fingerprint = at(touched).fingerprint();
  const std::size_t second = probe_from(after(probe(fingerprint)), fingerprint);
  if (!at(second).empty()) {
    erase(second);
  }
}

// Moves later entries back over the hole, and empties a slot only at the very end, so that every
// other entry can be found at every step.
void Shard::erase(std::size_t hole) {
  const auto distance = [this](std::size_t from, std::size_t to) {
    return to >= from ? to - from : to + slots() - from;
  };
  for (std::size_t next = after(hole); !at(next).empty(); next = after(next)) {
    if (distance(home(at(next).fingerprint()), next) >= distance(hole, next)) {
      file_.set(hole, file_[next]);
      hole = next;
    }
  }
  file_.set(hole, {});
  --used_;
}

void Shard::drop_at(std::size_t index, Millis now) {
  retention().note_dropped(at(index), now);
  occupancy_.adjust(at(index), -1);
  erase(index);
}

void Shard::drop_expired(Millis now) {
  if (earliest_ >= now) {
    return;
  }
  Millis earliest = std::numeric_limits<Millis>::max();
  for (std::size_t index = kFirstSlot; index < file_.size(); ++index) {
    while (expiry_or_never(at(index)) < now) {
      drop_at(index, now);
    }
    earliest = std::min(earliest, expiry_or_never(at(index)));
  }
  earliest_ = earliest;
  cleaned_at_ = now;
}

void Shard::resize(std::size_t entries, Millis now) {
  // Shards fill at one pace. Slightly different sizes keep them from all growing at one moment.
  const std::size_t fill = kAfterResize + number_ % 8;
  const std::size_t cells = ShardFile::rounded(kFirstSlot + entries * 100 / fill);
  if (cells == file_.size()) {
    return;
  }
  std::optional<ShardFile> other = ShardFile::draft(folder_, name_, seal_, cells);
  if (other) {
    std::swap(file_, *other);
    for (std::size_t index = 0; index < kFirstSlot; ++index) {
      file_.set(index, (*other)[index]);
    }
    for (std::size_t index = kFirstSlot; index < other->size(); ++index) {
      if (const Entry entry((*other)[index]); !entry.empty()) {
        file_.set(probe(entry.fingerprint()), entry.cell());
      }
    }
    if (ShardFile::publish(folder_, name_)) {
      failure_ = 0;
      return;
    }
    std::swap(file_, *other);
  }
  failure_ = errno;
  failed_at_ = now;
}

}  // namespace saltgate::store::embedded
