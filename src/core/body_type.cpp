#include "core/body_type.hpp"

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
    return refuse(Error::malformed_request, "The Content-Type ", excerpt(media_type),
                  " is no media type; send one such as application/json.");
  }
  type.media_type = media_type;
  type.kind = kind_of(media_type);
  for (const Header& header : request.headers) {
    type.compressed |= equals_ignoring_case(header.name, "Content-Encoding") &&
                       !header.value.empty() && !equals_ignoring_case(header.value, "identity");
  }
  return std::nullopt;
}

}  // namespace saltgate
