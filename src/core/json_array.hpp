#pragma once

#include <string>

namespace saltgate {

/// `write(out, item)` appends the JSON of one item.
template <typename Items, typename Write>
std::string json_array(const Items& items, Write write) {
  std::string out = "[";
  for (const auto& item : items) {
    out += out.size() > 1 ? "," : "";
    write(out, item);
  }
  return out + ']';
}

}  // namespace saltgate
