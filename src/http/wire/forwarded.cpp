#include "http/wire/forwarded.hpp"

#include <algorithm>
#include <cstddef>
#include <optional>

#include "text/strings.hpp"

namespace saltgate::http {
namespace {

/// The entries of a list that may be spread over several fields, last first.
class EntriesFromRight {
 public:
  EntriesFromRight(std::span<const Header> fields, std::string_view name)
      : fields_(fields), name_(name) {}

  /// Empty at the end.
  std::string_view next() {
    for (; rest_.empty() && !fields_.empty(); fields_ = fields_.first(fields_.size() - 1)) {
      if (equals_ignoring_case(fields_.back().name, name_)) {
        rest_ = fields_.back().value;
        if (rest_.empty()) {
          return {};
        }
      }
    }
    const std::size_t comma = rest_.rfind(',');
    const bool last = comma == std::string_view::npos;
    const std::string_view entry = rest_.substr(last ? 0 : comma + 1);
    rest_ = rest_.substr(0, last ? 0 : comma);
    return trim(entry);
  }

 private:
  std::span<const Header> fields_;
  std::string_view name_;
  std::string_view rest_;
};

/// Some load balancers add the port.
std::string_view without_port(std::string_view entry) {
  if (entry.starts_with('[')) {
    return entry.substr(1, entry.find(']') - 1);
  }
  const std::size_t colon = entry.find(':');
  return colon == entry.rfind(':') ? entry.substr(0, colon) : entry;
}

}  // namespace

Forwarded read_forwarded(std::string_view peer, std::span<const Header> fields,
                         std::span<const Network> proxies) {
  const auto is_trusted = [&](const Ip& address) {
    return std::ranges::any_of(proxies,
                               [&](const Network& proxy) { return proxy.contains(address); });
  };
  std::optional<Ip> caller = Ip::parse(peer);
  if (!caller || !is_trusted(*caller)) {
    return {};
  }
  EntriesFromRight hops(fields, "X-Forwarded-For");
  while (const std::optional<Ip> hop = Ip::parse(without_port(hops.next()))) {
    caller = hop;
    if (!is_trusted(*hop)) {
      break;
    }
  }
  Forwarded forwarded{.address = caller->text()};
  const std::string_view scheme = EntriesFromRight(fields, "X-Forwarded-Proto").next();
  for (const std::string_view known : {"http", "https"}) {
    if (equals_ignoring_case(scheme, known)) {
      forwarded.scheme = known;
    }
  }
  return forwarded;
}

}  // namespace saltgate::http
