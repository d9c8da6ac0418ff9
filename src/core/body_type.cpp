#include "core/body_type.hpp"

#include <algorithm>
#include <array>

#include "core/headers.hpp"

namespace saltgate {
namespace {

using Kind = BodyType::Kind;

Kind kind_of(std::string_view media_type) {
  constexpr std::string_view kJsonSuffix = "+json";
  if (media_type.empty() || equals_ignoring_case(media_type, "text/plain")) {
    return Kind::untyped;
  }
  if (equals_ignoring_case(media_type, "application/x-www-form-urlencoded")) {
    return Kind::form;
  }
  if (equals_ignoring_case(media_type, "multipart/form-data")) {
    return Kind::multipart;
  }
  const std::string_view ending =
      media_type.substr(media_type.size() - std::min(media_type.size(), kJsonSuffix.size()));
  const bool json = equals_ignoring_case(media_type, "application/json") ||
                    equals_ignoring_case(ending, kJsonSuffix);
  return json ? Kind::json : Kind::other;
}

bool is_media_type(std::string_view text) {
  return is_token(take_until(text, '/')) && (text.empty() || is_token(text));
}

}  // namespace

bool is_content_coding(std::string_view encoding) {
  constexpr auto kPlain = std::to_array<std::string_view>(
      {"", "identity", "utf-8", "utf8", "us-ascii", "ascii", "iso-8859-1", "latin1", "windows-1252",
       "gbk", "gb2312", "gb18030", "big5", "shift_jis", "euc-jp", "euc-kr"});
  return std::ranges::none_of(
      kPlain, [&](std::string_view name) { return equals_ignoring_case(encoding, name); });
}

Check read_body_type(const Request& request, BodyType& type) {
  type = {};
  if (Check refusal = read_single_header(request.headers, "Content-Type", type.attributes)) {
    return refusal;
  }
  if (request.body.empty() && !request.body_unread) {
    return std::nullopt;
  }
  const std::string_view media_type = trim(take_until(type.attributes, ';'));
  // PHP ends the type at a comma or a space, and would read a form where we saw none.
  if (!media_type.empty() && !is_media_type(media_type)) {
    return Refusal(Error::malformed_request,
                   concat("The Content-Type ", name_excerpt(media_type),
                          " is no media type; send one such as application/json."),
                   "the Content-Type is no media type");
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
