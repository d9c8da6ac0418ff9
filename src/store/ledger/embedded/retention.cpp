#include "store/ledger/embedded/retention.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>

namespace saltgate::store::embedded {
namespace {

constexpr std::size_t kWipedCell = 0;
/// A span is stretched over a gap of up to this.
constexpr Millis kReach = kMinute;

// Each fills one cell. `until` is exclusive, so a cell of zeros covers nothing.
struct Span {
  Millis from;
  Millis until;
};
struct WindowUse {
  Millis length;
  Millis until;
};

template <typename Pair>
Pair read(const ShardFile& file, std::size_t index) {
  return {Entry::storable(static_cast<Millis>(file[index].first)),
          Entry::storable(static_cast<Millis>(file[index].second))};
}

void write(ShardFile& file, std::size_t index, auto pair) {
  const auto [first, second] = pair;
  file.set(index, {static_cast<std::uint64_t>(first), static_cast<std::uint64_t>(second)});
}

/// The indexes of `Count` cells, in the order of one of their two numbers.
template <std::size_t Count, typename Pair>
auto sorted_cells(const ShardFile& file, std::size_t first, Millis Pair::* key) {
  std::array<std::size_t, Count> order{};
  std::iota(order.begin(), order.end(), first);
  std::ranges::sort(order, {}, [&](std::size_t index) { return read<Pair>(file, index).*key; });
  return order;
}

std::size_t first_cell(Space space) {
  return space == Space::nonce ? 1 : 1 + Retention::kSpansPerSpace;
}

std::size_t first_cell(Window::Kind kind) {
  return Retention::kFirstWindow + (kind == Window::Kind::nonce ? 0 : Retention::kWindowsPerKind);
}

Span joined(Span one, Span other) {
  return {std::min(one.from, other.from), std::max(one.until, other.until)};
}

// Closes the gap that is smallest for its distance from now, which is the one that the clock is
// least likely to come back to. Returns the cell that this frees.
std::size_t merge_two_spans(ShardFile& file, std::size_t first, Millis now) {
  const auto order = sorted_cells<Retention::kSpansPerSpace>(file, first, &Span::from);
  const auto span = [&](std::size_t rank) { return read<Span>(file, order[rank]); };
  std::size_t best = 1;
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t rank = 1; rank < order.size(); ++rank) {
    const Span gap{span(rank - 1).until, span(rank).from};
    const Millis distance = std::max({gap.from - now, now - gap.until, kReach});
    const double worth = static_cast<double>(gap.until - gap.from) / static_cast<double>(distance);
    if (worth < least) {
      least = worth;
      best = rank;
    }
  }
  write(file, order[best - 1], joined(span(best - 1), span(best)));
  return order[best];
}

/// Holds the two that ended first to the shorter length, and returns the cell that this frees.
std::size_t merge_two_windows(ShardFile& file, std::size_t first) {
  const auto order = sorted_cells<Retention::kWindowsPerKind>(file, first, &WindowUse::until);
  const auto earlier = read<WindowUse>(file, order[0]);
  const auto later = read<WindowUse>(file, order[1]);
  write(file, order[1], WindowUse{std::min(earlier.length, later.length), later.until});
  return order[0];
}

}  // namespace

void Retention::note_wiped(Millis moment) {
  if (!was_wiped(moment)) {
    write(file_, kWipedCell, Span{0, Entry::storable(moment) + 1});
  }
}

void Retention::note_dropped(Entry entry, Millis now) {
  // A salt that is not found is refused anyway, and a counter guards against no replay.
  if (entry.space() != Space::nonce && entry.space() != Space::signature) {
    return;
  }
  const Span dropped{entry.expires(), entry.expires() + 1};
  const std::size_t first = first_cell(entry.space());
  for (std::size_t index = first; index < first + kSpansPerSpace; ++index) {
    const auto span = read<Span>(file_, index);
    if (span.until == 0) {
      return write(file_, index, dropped);
    }
    if (span.from - kReach <= dropped.from && dropped.until <= span.until + kReach) {
      if (dropped.from < span.from || span.until < dropped.until) {
        write(file_, index, joined(span, dropped));
      }
      return;
    }
  }
  write(file_, merge_two_spans(file_, first, Entry::storable(now)), dropped);
}

void Retention::note_window(const Claim& claim) {
  if (claim.window.kind == Window::Kind::none) {
    return;
  }
  // Rounded up, so that the cell changes about once a second.
  const WindowUse use{Entry::storable(claim.window.length),
                      (Entry::storable(claim.signed_at()) / kSecond + 1) * kSecond};
  const std::size_t first = first_cell(claim.window.kind);
  for (std::size_t index = first; index < first + kWindowsPerKind; ++index) {
    if (const auto known = read<WindowUse>(file_, index);
        known.until == 0 || known.length == use.length) {
      if (known.until < use.until) {
        write(file_, index, use);
      }
      return;
    }
  }
  write(file_, merge_two_windows(file_, first), use);
}

bool Retention::was_wiped(Millis signed_at) const {
  const auto wiped = read<Span>(file_, kWipedCell);
  return wiped.until != 0 && signed_at < wiped.until;
}

bool Retention::may_have_dropped(Space space, Millis expires) const {
  const std::size_t first = first_cell(space);
  for (std::size_t index = first; index < first + kSpansPerSpace; ++index) {
    const auto span = read<Span>(file_, index);
    if (span.until == 0) {
      break;
    }
    if (span.from <= expires && expires < span.until) {
      return true;
    }
  }
  return false;
}

bool Retention::may_have_outlived(const Claim& claim, Space space, Millis now) const {
  if (claim.window.kind == Window::Kind::none) {
    return false;
  }
  const Millis signed_at = claim.signed_at();
  const std::size_t first = first_cell(claim.window.kind);
  for (std::size_t index = first; index < first + kWindowsPerKind; ++index) {
    const auto former = read<WindowUse>(file_, index);
    if (former.length == claim.window.length || signed_at >= former.until) {
      continue;
    }
    // It can have been dropped before that moment came, if the clock has since stepped back.
    const Millis expired = signed_at + former.length;
    if (expired < now || may_have_dropped(space, expired)) {
      return true;
    }
  }
  return false;
}

Millis Retention::horizon() const {
  Millis latest = 0;
  for (std::size_t index = kFirstWindow; index < kCells; ++index) {
    latest = std::max(latest, read<WindowUse>(file_, index).until);
  }
  return latest;
}

}  // namespace saltgate::store::embedded
