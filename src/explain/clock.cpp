// What is wrong with a request's time.
#include <array>
#include <cstdlib>
#include <ctime>
#include <optional>
#include <utility>

#include "core/verify/authentication.hpp"
#include "explain/search.hpp"
#include "messages/diagnosis.hpp"
#include "messages/verification.hpp"
#include "text/header_names.hpp"

namespace saltgate::explain {
namespace {

std::string in_words(Millis duration) {
  constexpr std::array<std::pair<Millis, std::string_view>, 4> kUnits{
      {{kDay, " d"}, {kHour, " h"}, {kMinute, " min"}, {kSecond, " s"}}};
  Millis rest = std::abs(duration) + kSecond / 2;
  std::string text;
  for (const auto& [unit, name] : kUnits) {
    if (rest >= unit) {
      append(text, text.empty() ? "" : " ", std::to_string(rest / unit), name);
      rest %= unit;
    }
  }
  return text.empty() ? "0 s" : text;
}

/// The offset from UTC, of some place, that this one is within two minutes of.
std::optional<Millis> zone_near(Millis offset) {
  std::vector<Millis> minutes = {210, 270, 330, 345, 390, 570, 630};
  for (Millis hours = 1; hours <= 14; ++hours) {
    minutes.push_back(hours * 60);
  }
  for (const Millis zone : minutes) {
    if (std::abs(std::abs(offset) - zone * kMinute) <= 2 * kMinute) {
      return zone * kMinute;
    }
  }
  return std::nullopt;
}

std::optional<Millis> date_header(const Request& request) {
  const std::string text(find_header(request.headers, "Date"));
  std::tm parts{};
  if (strptime(text.c_str(), "%a, %d %b %Y %H:%M:%S GMT", &parts) == nullptr) {
    return std::nullopt;
  }
  return timegm(&parts) * kSecond;
}

/// Reads the time in the unit that puts it near `now`, and names that unit if it is the wrong one.
Millis in_likely_unit(Millis count, const Scheme::Traits& scheme, Millis now,
                      Diagnosis& diagnosis) {
  const auto is_near = [&](Millis time) { return time > now / 2 && time / 2 < now; };
  const Millis as_seconds = std::min(count, kNever / 2 / kSecond) * kSecond;
  const Message wanted = unit_name(scheme.time_unit);
  for (const auto& [unit, time] : {std::pair(msg::unit_seconds(), as_seconds),
                                   {msg::unit_milliseconds(), count},
                                   {msg::unit_microseconds(), count / 1000}}) {
    if (unit != wanted && is_near(time)) {
      diagnosis.mistakes.push_back({"time_unit", msg::mistake_time_unit(scheme.time_field, unit),
                                    msg::cure_time_unit(wanted)});
      return time;
    }
  }
  return scheme.time_unit == 1 ? count : as_seconds;
}

Mistake offset_mistake(Millis offset, const Message& moment) {
  const auto direction = offset > 0 ? msg::offset_ahead : msg::offset_behind;
  if (const std::optional<Millis> zone = zone_near(offset)) {
    return {"time_zone", msg::mistake_time_zone(direction(in_words(*zone), moment)),
            msg::cure_time_zone()};
  }
  return {"clock_offset", msg::mistake_clock_offset(direction(in_words(offset), moment)),
          msg::cure_clock_offset()};
}

}  // namespace

void diagnose_clock(const Inspection& inspection, const Scheme& scheme,
                    const Circumstances& circumstances, Diagnosis& diagnosis) {
  const Scheme::Traits& traits = scheme.traits();
  Millis count = 0;
  if (read_timestamp(traits.time_field, inspection.credentials.time, 1, count)) {
    return;
  }
  const Millis now = circumstances.judged_at();
  const Millis time = in_likely_unit(count, traits, now, diagnosis);
  const ClockTolerance most = clock_tolerance(inspection, traits);
  const auto is_outside = [&](Millis offset) {
    return offset > most.ahead || -offset > most.behind;
  };

  // A Date header comes from the client's own clock, so it can show a fault but not rule one out.
  const std::optional<Millis> date = date_header(*inspection.request);
  if (circumstances.arrived) {
    diagnosis.clock_offset = time - now;
    if (is_outside(time - now)) {
      diagnosis.mistakes.push_back(offset_mistake(time - now, msg::moment_of_arrival()));
    }
  } else if (date && is_outside(time - *date)) {
    diagnosis.clock_offset = time - *date;
    diagnosis.mistakes.push_back(offset_mistake(time - *date, msg::moment_of_date_header()));
  } else if (time - now > most.ahead) {
    diagnosis.clock_offset = time - now;
    diagnosis.mistakes.push_back(offset_mistake(time - now, msg::moment_present()));
  } else if (now - time > most.behind) {
    const std::optional<Millis> zone = zone_near(now - time);
    diagnosis.notes.push_back(
        zone ? msg::note_old_or_time_zone(in_words(now - time), in_words(*zone))
             : msg::note_old_or_behind(in_words(now - time)));
  }
}

}  // namespace saltgate::explain
