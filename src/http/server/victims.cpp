#include "http/server/victims.hpp"

#include <algorithm>
#include <utility>

namespace saltgate::http {
namespace {

double burden(const Occupant& occupant) {
  return static_cast<double>(occupant.amount) * static_cast<double>(occupant.delay + 1);
}

struct Ranked {
  const Occupant* occupant;
  /// The burden of its address, once the worse connections from there are gone.
  double load;
};

}  // namespace

std::vector<Occupant> choose_victims(std::vector<Occupant> occupants, std::size_t excess) {
  const auto group = [](const Occupant& one) { return std::pair(one.last_resort, one.source); };
  std::ranges::sort(occupants, {},
                    [&](const Occupant& one) { return std::pair(group(one), burden(one)); });
  std::vector<Ranked> ranking;
  ranking.reserve(occupants.size());
  for (const Occupant& one : occupants) {
    const bool same_group = !ranking.empty() && group(*ranking.back().occupant) == group(one);
    ranking.push_back({&one, burden(one) + (same_group ? ranking.back().load : 0)});
  }
  std::ranges::sort(ranking, {}, [](const Ranked& one) {
    return std::pair(one.occupant->last_resort, -one.load);
  });

  std::vector<Occupant> victims;
  std::size_t freed = 0;
  for (const auto& [occupant, load] : ranking) {
    if (freed >= excess) {
      break;
    }
    freed += occupant->amount;
    if (!occupant->spared) {
      victims.push_back(*occupant);
    }
  }
  return victims;
}

}  // namespace saltgate::http
