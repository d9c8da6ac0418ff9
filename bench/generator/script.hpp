#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "saltgate/algorithm.hpp"

namespace saltgate::bench {

/// What each `<name>` in a step's texts stands for.
using Values = std::map<std::string, std::string, std::less<>>;

/// One request and what its answer must be. `Step` in script.py explains the members.
struct Step {
  std::string request;
  std::string to_sign;
  Algorithm algorithm = Algorithm::md5;
  std::string key;
  bool base64 = false;
  unsigned status = 0;
  std::vector<std::string> keep;

  /// Signs the request, and writes it over `out`.
  void write(Values& values, std::string& out) const;

  /// Throws if the status is wrong; otherwise adds the members to `keep` to the values.
  void accept(unsigned answer_status, std::string_view body, Values& values) const;
};

/// Steps that one connection takes in order.
using Flow = std::vector<Step>;

std::vector<Flow> read_script(const std::string& file);

}  // namespace saltgate::bench
