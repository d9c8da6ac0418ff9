#include "http/wire/writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <ctime>
#include <string>

#include "http/wire/head.hpp"
#include "text/header_names.hpp"
#include "text/strings.hpp"

namespace saltgate::http {
namespace {

void write_number(Buffer& out, std::uint64_t number, int base = 10) {
  constexpr std::size_t kMostDigits = 20;
  char* const first = out.prepare(kMostDigits).data();
  const char* const last = std::to_chars(first, first + kMostDigits, number, base).ptr;
  out.commit(static_cast<std::size_t>(last - first));
}

std::string date_field(std::time_t moment) {
  constexpr std::array kDays{"Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"};
  constexpr std::array kMonths{"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                               "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
  std::tm utc{};
  gmtime_r(&moment, &utc);
  return fmt::format("Date: {}, {:02} {} {} {:02}:{:02}:{:02} GMT\r\n", kDays.at(utc.tm_wday),
                     utc.tm_mday, kMonths.at(utc.tm_mon), utc.tm_year + 1900, utc.tm_hour,
                     utc.tm_min, utc.tm_sec);
}

}  // namespace

void write_status_line(Buffer& out, int status, std::string_view reason, std::size_t skipped) {
  out.append(std::string_view("HTTP/1.1 ").substr(skipped));
  write_number(out, static_cast<std::uint64_t>(status));
  out.append(" ", reason, kLineEnd);
}

void write_date(Buffer& out) {
  thread_local std::time_t written_at = -1;
  thread_local std::string field;
  if (const std::time_t now = std::time(nullptr); now != written_at) {
    written_at = now;
    field = date_field(now);
  }
  out.append(field);
}

void write_content_length(Buffer& out, std::uint64_t length) {
  out.append("Content-Length: ");
  write_number(out, length);
  out.append(kLineEnd);
}

void write_added_fields(Buffer& out, std::span<const Header> fields) {
  for (const auto& [name, value] : fields) {
    const Role role = role_of(name);
    if ((role != Role::end_to_end && role != Role::provenance) || !is_token(name)) {
      continue;
    }
    out.append(name, ": ");
    std::replace_copy_if(
        value.begin(), value.end(), out.prepare(value.size()).data(),
        [](char letter) { return is_control(letter) && letter != '\t'; }, ' ');
    out.commit(value.size());
    out.append(kLineEnd);
  }
}

void write_body_part(Buffer& out, std::string_view part, bool chunked) {
  if (chunked) {
    write_number(out, part.size(), 16);
    out.append(kLineEnd, part, kLineEnd);
  } else {
    out.append(part);
  }
}

}  // namespace saltgate::http
