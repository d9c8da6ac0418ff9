#include "explain/clock.hpp"

#include <array>
#include <cstdlib>
#include <ctime>
#include <optional>
#include <utility>

#include "core/request/headers.hpp"
#include "core/verify/verifier.hpp"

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

std::string_view direction(Millis offset) {
  return offset > 0 ? " ahead" : " behind";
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
  const std::string_view wanted = scheme.time_unit == 1 ? "milliseconds" : "seconds";
  const std::array<std::pair<std::string_view, Millis>, 3> readings{
      {{"seconds", as_seconds}, {"milliseconds", count}, {"microseconds", count / 1000}}};
  for (const auto& [unit, time] : readings) {
    if (unit != wanted && is_near(time)) {
      diagnosis.mistakes.push_back({"time_unit", concat(scheme.time_field, " is in ", unit, '.'),
                                    concat("Send and sign Unix time in ", wanted, '.')});
      return time;
    }
  }
  return scheme.time_unit == 1 ? count : as_seconds;
}

Mistake offset_mistake(Millis offset, std::string_view of_what) {
  if (const std::optional<Millis> zone = zone_near(offset)) {
    return {"time_zone",
            concat("The request's time is ", in_words(*zone), direction(offset), of_what,
                   ", which is a time zone's offset."),
            "Take Unix time from the system, not from a local date and time, and check the "
            "machine's time zone."};
  }
  return {"clock_offset",
          concat("The request's time is ", in_words(offset), direction(offset), of_what, '.'),
          "Set the client's clock by NTP, and sign each request just before it is sent."};
}

}  // namespace

void diagnose_clock(const Inspection& inspection, const Scheme& scheme,
                    const Circumstances& circumstances, Diagnosis& diagnosis) {
  const Scheme::Traits& traits = scheme.traits();
  Millis count = 0;
  if (read_timestamp(traits.time_field, inspection.credentials.time, 1, count)) {
    return;
  }
  const Millis now = circumstances.arrived.value_or(circumstances.now);
  const Millis time = in_likely_unit(count, traits, now, diagnosis);
  const Millis behind = traits.has_nonce ? inspection.rule->nonce_ttl : inspection.rule->ttl;
  const Millis ahead = traits.has_nonce ? kNonceWindow : inspection.directory->policy().max_future;
  const auto is_outside = [&](Millis offset) { return offset > ahead || -offset > behind; };
  const std::string_view of = time > now ? " of" : "";

  // A Date header comes from the client's own clock, so it can show a fault but not rule one out.
  const std::optional<Millis> date = date_header(*inspection.request);
  if (circumstances.arrived) {
    diagnosis.clock_offset = time - now;
    if (is_outside(time - now)) {
      diagnosis.mistakes.push_back(offset_mistake(time - now, concat(of, " its arrival")));
    }
  } else if (date && is_outside(time - *date)) {
    diagnosis.clock_offset = time - *date;
    diagnosis.mistakes.push_back(
        offset_mistake(time - *date, time > *date ? " of its Date header" : " its Date header"));
  } else if (time - now > ahead) {
    diagnosis.clock_offset = time - now;
    diagnosis.mistakes.push_back(offset_mistake(time - now, " of the present"));
  } else if (now - time > behind) {
    const std::optional<Millis> zone = zone_near(now - time);
    diagnosis.notes.push_back(
        concat("The request's time is ", in_words(now - time),
               " ago. Either the capture is that old, or the client's clock is behind",
               zone ? concat(" by a time zone's offset of ", in_words(*zone)) : "",
               "; to tell which, give the time at which it arrived (--at)."));
  }
}

}  // namespace saltgate::explain
