#include "http/wire/writer.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <ctime>

#include "http/wire/head.hpp"
#include "text/header_names.hpp"
#include "text/strings.hpp"

namespace saltgate::http {

void write_number(Buffer& out, std::uint64_t number, int base) {
  constexpr std::size_t kMostDigits = 20;
  char* const first = out.prepare(kMostDigits).data();
  const char* const last = std::to_chars(first, first + kMostDigits, number, base).ptr;
  out.commit(static_cast<std::size_t>(last - first));
}

void write_date(Buffer& out) {
  thread_local std::time_t written_at = -1;
  thread_local std::array<char, 64> field{};
  thread_local std::size_t size = 0;
  if (const std::time_t now = std::time(nullptr); now != written_at) {
    written_at = now;
    std::tm utc{};
    // The program sets no locale, so the names are English.
    size = std::strftime(field.data(), field.size(), "Date: %a, %d %b %Y %T GMT\r\n",
                         gmtime_r(&now, &utc));
  }
  out.append(std::string_view(field.data(), size));
}

void write_content_length(Buffer& out, std::uint64_t length) {
  out.append("Content-Length: ");
  write_number(out, length);
  out.append(kLineEnd);
}

void write_added_fields(Buffer& out, std::span<const Header> fields) {
  for (const auto& [name, value] : fields) {
    const Role role = role_of(name);
    if ((role != Role::end_to_end && role != Role::forwarded) || !is_token(name)) {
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
