#pragma once

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "config/warnings/warnings.hpp"
#include "core/schemes/weakness.hpp"

// What the parts of `find_warnings` share. They add warnings whether or not these have subjects.
namespace saltgate::config {

inline bool uses(const Route& route, std::string_view scheme) {
  return route.enabled && std::ranges::find(route.schemes, scheme) != route.schemes.end();
}

inline bool is_weak(Algorithm algorithm) {
  return algorithm == Algorithm::md5 || algorithm == Algorithm::sha1;
}

/// Gathers the subjects of each weakness that applies.
class WeaknessList {
 public:
  void add(const Weaknesses& weaknesses, const std::string& subject) {
    std::set<int> seen;
    for (const auto& [applies, rank, name, message] : weaknesses) {
      if (applies && seen.insert(rank).second) {
        by_rank_.try_emplace(rank, Warning{name, message})
            .first->second.subjects.push_back(subject);
      }
    }
  }
  void append_to(std::vector<Warning>& warnings) const {
    for (const auto& [rank, warning] : by_rank_) {
      warnings.push_back(warning);
    }
  }

 private:
  std::map<int, Warning> by_rank_;
};

void add_app_warnings(std::vector<Warning>& warnings, const Settings& settings, Millis now);
void add_forward_auth_warnings(std::vector<Warning>& warnings, const Settings& settings);

}  // namespace saltgate::config
