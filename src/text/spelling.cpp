#include "text/spelling.hpp"

#include <algorithm>
#include <limits>
#include <vector>

#include "text/strings.hpp"

namespace saltgate {
namespace {

/// Longer than any valid key, and it bounds the work on a key that is really a blob.
constexpr std::size_t kLettersCompared = 64;

/// Optimal string alignment: Levenshtein's distance, with a swap of neighbours as one step.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::vector<std::size_t>> steps(from.size() + 1,
                                              std::vector<std::size_t>(to.size() + 1));
  for (std::size_t i = 0; i <= from.size(); ++i) {
    for (std::size_t j = 0; j <= to.size(); ++j) {
      if (i == 0 || j == 0) {
        steps[i][j] = i + j;
        continue;
      }
      const std::size_t change = from[i - 1] == to[j - 1] ? 0 : 1;
      steps[i][j] =
          std::min({steps[i - 1][j] + 1, steps[i][j - 1] + 1, steps[i - 1][j - 1] + change});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
        steps[i][j] = std::min(steps[i][j], steps[i - 2][j - 2] + 1);
      }
    }
  }
  return steps.back().back();
}

}  // namespace

std::string relaxed(std::string_view key) {
  std::string letters;
  for (const char letter : key) {
    if (letter != '-' && letter != '_') {
      letters += ascii_lower(letter);
    }
  }
  return letters;
}

Nearest nearest(std::string_view key, std::span<const std::string_view> names) {
  const std::string wanted = relaxed(key).substr(0, kLettersCompared);
  Nearest best{{}, std::numeric_limits<std::size_t>::max()};
  for (const std::string_view name : names) {
    if (const std::size_t distance = edit_distance(wanted, relaxed(name));
        distance < best.distance) {
      best = {name, distance};
    }
  }
  return best;
}

}  // namespace saltgate
