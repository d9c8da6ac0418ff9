#include "base/time_zone.hpp"

#include <cctz/civil_time.h>
#include <cctz/time_zone.h>

#include <chrono>

namespace saltgate {
namespace {

using Moment = cctz::time_point<std::chrono::milliseconds>;

Moment to_moment(Millis millis) {
  return Moment(std::chrono::milliseconds(millis));
}

Millis to_millis(Moment moment) {
  return moment.time_since_epoch().count();
}

}  // namespace

struct TimeZone::Rules {
  cctz::time_zone zone;
};

TimeZone::TimeZone() : TimeZone(std::make_shared<const Rules>(Rules{cctz::local_time_zone()})) {}

std::optional<TimeZone> TimeZone::named(std::string_view name) {
  // cctz would also open any file that the name leads to.
  const bool is_name = !name.empty() && name.front() != '/' &&
                       name.find_first_of(".:") == std::string_view::npos &&
                       name.find('\0') == std::string_view::npos;
  cctz::time_zone zone;
  if (!is_name || !cctz::load_time_zone(std::string(name), &zone)) {
    return std::nullopt;
  }
  return TimeZone(std::make_shared<const Rules>(Rules{zone}));
}

TimeZone TimeZone::fixed_at(Millis moment) const {
  const cctz::seconds offset(rules_->zone.lookup(to_moment(moment)).offset);
  return TimeZone(std::make_shared<const Rules>(Rules{cctz::fixed_time_zone(offset)}));
}

bool TimeZone::operator==(const TimeZone& other) const {
  return rules_->zone == other.rules_->zone;
}

Millis TimeZone::next_midnight(Millis now) const {
  const cctz::civil_day today(cctz::convert(to_moment(now), rules_->zone));
  const auto midnight = rules_->zone.lookup(cctz::civil_second(today + 1));
  if (midnight.kind == cctz::time_zone::civil_lookup::SKIPPED) {
    return to_millis(midnight.trans);
  }
  // Where clocks go back across midnight, the first of the two may be over.
  return to_millis(midnight.pre) > now ? to_millis(midnight.pre) : to_millis(midnight.post);
}

std::optional<Millis> TimeZone::parse(std::string_view text) const {
  if (text.find('\0') != std::string_view::npos) {
    return std::nullopt;
  }
  const std::string input(text);
  // In these formats a space stands for any amount of white space, or none.
  for (const char* layout :
       {"%E4Y-%m-%d", "%E4Y-%m-%d %H:%M:%E*S", "%E4Y-%m-%dT%H:%M:%E*S", "%E4Y-%m-%d %H:%M:%E*S %Ez",
        "%E4Y-%m-%dT%H:%M:%E*S %Ez", "%E4Y-%m-%d %H:%M", "%E4Y-%m-%dT%H:%M", "%E4Y-%m-%d %H:%M %Ez",
        "%E4Y-%m-%dT%H:%M %Ez"}) {
    if (Moment moment; cctz::parse(layout, input, rules_->zone, &moment)) {
      return to_millis(moment);
    }
  }
  return std::nullopt;
}

std::string TimeZone::format(Millis moment) const {
  return cctz::format("%E4Y-%m-%dT%H:%M:%E*S%Ez", to_moment(moment), rules_->zone);
}

}  // namespace saltgate
