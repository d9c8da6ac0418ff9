#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "core/routing/directory.hpp"
#include "saltgate/signer.hpp"

namespace saltgate::fuzz {

inline constexpr Millis kNow = 1'767'225'600'000;
inline constexpr std::string_view kSecret = "fuzz-7c41e9b05d2a83f6";

/// Each target defines this.
void run(std::string_view input);

inline void require(bool holds, const char* property) {
  if (!holds) {
    std::fprintf(stderr, "Broken: %s\n", property);
    std::abort();
  }
}

/// The app "app", and for each scheme a route of that name.
const Directory& directory();

/// Under every scheme: unsigned, the content is refused; and if it can be signed, it is accepted.
void check_round_trips(std::string_view query, std::string_view type, std::string_view body);

}  // namespace saltgate::fuzz
