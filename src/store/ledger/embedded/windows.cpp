#include "store/ledger/embedded/windows.hpp"

#include <algorithm>
#include <array>

namespace saltgate::store::embedded::windows {
namespace {

/// `until` is past every signing time, so that a cell of zeros covers none.
struct Use {
  Millis length;
  Millis until;
};

std::size_t first_cell(Window::Kind kind) {
  return losses::kCells + (kind == Window::Kind::nonce ? 0 : kPerKind);
}

Use read(const ShardFile& file, std::size_t index) {
  return {Entry::storable(static_cast<Millis>(file[index].first)),
          Entry::storable(static_cast<Millis>(file[index].second))};
}

void write(ShardFile& file, std::size_t index, Use use) {
  file.set(index, {static_cast<std::uint64_t>(use.length), static_cast<std::uint64_t>(use.until)});
}

/// Holds the two that ended first to the shorter length, and returns the cell that this frees.
std::size_t join_two(ShardFile& file, std::size_t first) {
  std::array<std::size_t, kPerKind> order{};
  std::ranges::generate(order, [&] { return first++; });
  std::ranges::sort(order, {}, [&](std::size_t index) { return read(file, index).until; });
  const Use earlier = read(file, order[0]);
  const Use later = read(file, order[1]);
  write(file, order[1], {std::min(earlier.length, later.length), later.until});
  return order[0];
}

}  // namespace

void note(ShardFile& file, const Claim& claim) {
  if (claim.window.kind == Window::Kind::none) {
    return;
  }
  // Rounded up, so that the cell changes about once a second.
  const Use use{Entry::storable(claim.window.length),
                (Entry::storable(claim.signed_at()) / kSecond + 1) * kSecond};
  const std::size_t first = first_cell(claim.window.kind);
  for (std::size_t index = first; index < first + kPerKind; ++index) {
    if (const Use known = read(file, index); known.until == 0 || known.length == use.length) {
      if (known.until < use.until) {
        write(file, index, use);
      }
      return;
    }
  }
  write(file, join_two(file, first), use);
}

Millis horizon(const ShardFile& file) {
  Millis latest = 0;
  for (std::size_t index = losses::kCells; index < kEnd; ++index) {
    latest = std::max(latest, read(file, index).until);
  }
  return latest;
}

bool may_have_outlived(const ShardFile& file, const Claim& claim, Space space, Millis now) {
  if (claim.window.kind == Window::Kind::none) {
    return false;
  }
  const Millis signed_at = claim.signed_at();
  const std::size_t first = first_cell(claim.window.kind);
  for (std::size_t index = first; index < first + kPerKind; ++index) {
    const Use former = read(file, index);
    if (former.length == claim.window.length || signed_at >= former.until) {
      continue;
    }
    // It can have been dropped before that moment came, if the clock has since stepped back.
    const Millis expired = signed_at + former.length;
    if (expired < now || losses::may_have_dropped(file, space, expired)) {
      return true;
    }
  }
  return false;
}

}  // namespace saltgate::store::embedded::windows
