#include "core/request/body_type.hpp"

#include <algorithm>
#include <array>

#include "core/request/headers.hpp"
#include "messages/requests.hpp"
#include "text/strings.hpp"

namespace saltgate {
namespace {

BodyType::Kind kind_of(std::string_view media_type) {
  constexpr std::string_view kJsonSuffix = "+json";
  if (media_type.empty() || equals_ignoring_case(media_type, "text/plain")) {
    return BodyType::Kind::untyped;
  }
  if (equals_ignoring_case(media_type, "application/x-www-form-urlencoded")) {
    return BodyType::Kind::form;
  }
  if (equals_ignoring_case(media_type, "multipart/form-data")) {
    return BodyType::Kind::multipart;
  }
  const std::string_view ending =
      media_type.substr(media_type.size() - std::min(media_type.size(), kJsonSuffix.size()));
  const bool json = equals_ignoring_case(media_type, "application/json") ||
                    equals_ignoring_case(ending, kJsonSuffix);
  return json ? BodyType::Kind::json : BodyType::Kind::other;
}

bool is_media_type(std::string_view text) {
  return is_token(take_until(text, '/')) && (text.empty() || is_token(text));
}

/// Charsets that keep ASCII as it is: a prefix, and what may follow it. Code pages are listed by
/// number, since EBCDIC's lie among them.
struct Family {
  std::string_view prefix;
  std::string_view members;
};

constexpr std::string_view kCodePages =
    "437 720 737 775 850 852 855 857 858 860 861 862 863 865 866 869 874 932 936 949 950 "
    "1250 1251 1252 1253 1254 1255 1256 1257 1258 31j 65001";
constexpr std::string_view kIsoParts = "1 2 3 4 5 6 7 8 8i 9 10 11 13 14 15 16";

constexpr auto kAsciiFamilies = std::to_array<Family>({
    {"", "identity utf8 ascii usascii shiftjis sjis big5 big5hkscs tis620 ksc56011987 macintosh"},
    {"iso8859", kIsoParts},
    {"8859", kIsoParts},
    {"latin", "1 2 3 4 5 6 7 8 9 10"},
    {"windows", kCodePages},
    {"cp", kCodePages},
    {"ms", kCodePages},
    {"ibm", kCodePages},
    {"koi8", "r u"},
    {"gb", "k 2312 18030"},
    {"euc", "jp kr cn tw"},
});

}  // namespace

bool is_content_coding(std::string_view encoding) {
  std::array<char, 16> letters{};
  std::size_t size = 0;
  for (const char letter : encoding) {
    if (size == letters.size()) {
      return true;
    }
    if (letter != '-' && letter != '_') {
      letters.at(size++) = ascii_lower(letter);
    }
  }
  const std::string_view name(letters.data(), size);
  return !encoding.empty() && std::ranges::none_of(kAsciiFamilies, [&](const Family& family) {
    return name.starts_with(family.prefix) &&
           is_among(name.substr(family.prefix.size()), family.members);
  });
}

Check read_body_type(const Request& request, BodyType& type) {
  type = {};
  RETURN_IF_REFUSED(read_single_header(request.headers, "Content-Type", type.attributes));
  if (request.body.empty() && !request.body_unread) {
    return std::nullopt;
  }
  const std::string_view media_type = trim(take_until(type.attributes, ';'));
  // PHP ends the type at a comma or a space, and would read a form where we saw none.
  if (!media_type.empty() && !is_media_type(media_type)) {
    return refuse(Error::malformed_request,
                  msg::content_type_invalid(excerpt_to("=&?%:, ", media_type)),
                  msg::cause_content_type_invalid());
  }
  type.media_type = media_type;
  type.kind = kind_of(media_type);
  for (const Header& header : request.headers) {
    type.compressed |=
        equals_ignoring_case(header.name, "Content-Encoding") && is_content_coding(header.value);
  }
  return std::nullopt;
}

}  // namespace saltgate
