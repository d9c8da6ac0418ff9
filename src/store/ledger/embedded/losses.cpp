#include "store/ledger/embedded/losses.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>

namespace saltgate::store::embedded::losses {
namespace {

constexpr std::size_t kWipedCell = 0;
/// A span is stretched over a gap of up to this.
constexpr Millis kReach = kMinute;

/// `until` is outside it, so that a cell of zeros is an empty span.
struct Span {
  Millis from;
  Millis until;
};

Span read(const ShardFile& file, std::size_t index) {
  return {Entry::storable(static_cast<Millis>(file[index].first)),
          Entry::storable(static_cast<Millis>(file[index].second))};
}

void write(ShardFile& file, std::size_t index, Span span) {
  file.set(index, {static_cast<std::uint64_t>(span.from), static_cast<std::uint64_t>(span.until)});
}

Span joined(Span one, Span other) {
  return {std::min(one.from, other.from), std::max(one.until, other.until)};
}

std::size_t first_cell(Space space) {
  return space == Space::nonce ? 1 : 1 + kSpansPerSpace;
}

// Closes the gap that is smallest for its distance from now, which is the one that the clock is
// least likely to come back to. Returns the cell that this frees.
std::size_t join_two(ShardFile& file, std::size_t first, Millis now) {
  std::array<std::size_t, kSpansPerSpace> order{};
  std::iota(order.begin(), order.end(), first);
  std::ranges::sort(order, {}, [&](std::size_t index) { return read(file, index).from; });

  std::size_t best = 1;
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t rank = 1; rank < order.size(); ++rank) {
    const Span gap{read(file, order[rank - 1]).until, read(file, order[rank]).from};
    const Millis distance = std::max({gap.from - now, now - gap.until, kReach});
    const double worth = static_cast<double>(gap.until - gap.from) / static_cast<double>(distance);
    if (worth < least) {
      least = worth;
      best = rank;
    }
  }
  write(file, order[best - 1], joined(read(file, order[best - 1]), read(file, order[best])));
  return order[best];
}

}  // namespace

void note_dropped(ShardFile& file, Entry entry, Millis now) {
  // A salt that is not found is refused anyway, and a counter guards against no replay.
  if (entry.space() != Space::nonce && entry.space() != Space::signature) {
    return;
  }
  const Span dropped{entry.expires(), entry.expires() + 1};
  const std::size_t first = first_cell(entry.space());
  for (std::size_t index = first; index < first + kSpansPerSpace; ++index) {
    const Span span = read(file, index);
    if (span.until == 0) {
      write(file, index, dropped);
      return;
    }
    if (span.from - kReach <= dropped.from && dropped.until <= span.until + kReach) {
      if (dropped.from < span.from || span.until < dropped.until) {
        write(file, index, joined(span, dropped));
      }
      return;
    }
  }
  write(file, join_two(file, first, Entry::storable(now)), dropped);
}

void note_wiped(ShardFile& file, Millis moment) {
  if (!was_wiped(file, moment)) {
    write(file, kWipedCell, {0, Entry::storable(moment) + 1});
  }
}

bool was_wiped(const ShardFile& file, Millis signed_at) {
  const Span wiped = read(file, kWipedCell);
  return wiped.until != 0 && signed_at < wiped.until;
}

bool may_include(const ShardFile& file, Entry entry, Millis signed_at) {
  return was_wiped(file, signed_at) || may_have_dropped(file, entry.space(), entry.expires());
}

bool may_have_dropped(const ShardFile& file, Space space, Millis expires) {
  const std::size_t first = first_cell(space);
  for (std::size_t index = first; index < first + kSpansPerSpace; ++index) {
    const Span span = read(file, index);
    if (span.until == 0) {
      break;
    }
    if (span.from <= expires && expires < span.until) {
      return true;
    }
  }
  return false;
}

}  // namespace saltgate::store::embedded::losses
