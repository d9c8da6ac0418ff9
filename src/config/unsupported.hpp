#pragma once

#include <array>
#include <string>
#include <string_view>

#include "core/text.hpp"

// What the file format has names for but this version cannot do. Asking for any of it is an
// error, because running without it could be less safe than the operator believes.
namespace saltgate::config {

struct UnsupportedKey {
  /// The path of the block that holds it, without list positions; empty for the top level.
  std::string_view block;
  std::string_view key;
};

inline constexpr auto kUnsupportedKeys = std::to_array<UnsupportedKey>({
    {"server", "tls"},
    {"server", "trusted-proxies"},
});

inline constexpr std::string_view kHttpsUpstream = "an https upstream";
inline constexpr std::string_view kSeveralUpstreams = "several upstreams";

inline std::string unsupported(std::string_view feature) {
  return concat("this version does not support ", feature);
}

}  // namespace saltgate::config
