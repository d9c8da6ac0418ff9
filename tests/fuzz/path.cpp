// The input is a pattern, a line feed and a request target.
#include "core/request/path.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "core/routing/pattern_index.hpp"
#include "model/validation.hpp"
#include "support.hpp"

void saltgate::fuzz::run(std::string_view input) {
  const std::string_view pattern_text = take_until(input, '\n');
  RequestPath path;
  if (path.read(input)) {
    return;
  }
  const std::string padded = concat(path.decoded(), '/');
  require(padded.starts_with('/') && path.decoded().find("//") == std::string::npos &&
              padded.find("/./") == std::string::npos && padded.find("/../") == std::string::npos &&
              padded.find_first_of(";\\") == std::string::npos &&
              std::ranges::none_of(padded, is_control),
          "an accepted path can be read in only one way");
  require(std::ranges::count(path.decoded(), '/') == std::ranges::count(path.as_sent(), '/'),
          "decoding adds no segment");

  if (!pattern_problem(pattern_text).empty()) {
    return;
  }
  const Pattern pattern(pattern_text);
  PatternIndex index;
  index.add(pattern, 0);
  std::vector<PatternIndex::Id> found;
  index.find(path.folded(), found);
  const bool matches = pattern.matches(path.decoded());
  require(!matches || !found.empty(), "the index finds every pattern that matches");
  require(found.empty() || pattern.matches_case_of(path.decoded(), path.folded()) == matches,
          "the short cut agrees with the full match");
}
