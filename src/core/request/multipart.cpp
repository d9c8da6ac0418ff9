#include "core/request/parameters.hpp"

#include <cstring>
#include <optional>
#include <string>

#include "messages/requests.hpp"
#include "text/header_names.hpp"

namespace saltgate {
namespace {

constexpr std::string_view kLineEnd = "\r\n";
constexpr std::size_t kLongestBoundary = 70;  // RFC 2046, section 5.1.1

LocalizedRefusal broken(const Message& cause) {
  return refuse(Error::malformed_request, msg::multipart_unreadable(cause));
}

// Linear in the worst case, which string_view::find is not.
std::size_t search(std::string_view text, std::string_view wanted) {
  const void* found = memmem(text.data(), text.size(), wanted.data(), wanted.size());
  return found == nullptr ? std::string_view::npos
                          : static_cast<std::size_t>(static_cast<const char*>(found) - text.data());
}

struct Attribute {
  std::string_view name;
  std::string_view value;
};

/// Takes `name=token` or `name="text"`, and the semicolon after it.
std::optional<Attribute> take_attribute(std::string_view& rest) {
  if (!contains(rest, '=')) {
    return std::nullopt;
  }
  Attribute attribute{trim(take_until(rest, '='))};
  if (!rest.starts_with('"')) {
    attribute.value = trim(take_until(rest, ';'));
    const bool plain = attribute.value.find_first_of("\", \t") == std::string_view::npos &&
                       !attribute.value.starts_with('\'');
    return plain && is_token(attribute.name) ? std::optional(attribute) : std::nullopt;
  }
  std::size_t end = 1;
  while (end < rest.size() && rest[end] != '"') {
    end += rest[end] == '\\' ? 2 : 1;
  }
  if (end >= rest.size()) {
    return std::nullopt;
  }
  attribute.value = rest.substr(1, end - 1);
  rest.remove_prefix(end + 1);
  const bool ends_there = trim(take_until(rest, ';')).empty();
  return ends_there && is_token(attribute.name) ? std::optional(attribute) : std::nullopt;
}

std::optional<std::string_view> read_boundary(std::string_view attributes) {
  std::optional<std::string_view> boundary;
  for (attributes = trim(attributes); !attributes.empty();) {
    const std::optional<Attribute> attribute = take_attribute(attributes);
    if (!attribute) {
      return std::nullopt;
    }
    if (!boundary && equals_ignoring_case(attribute->name, "boundary")) {
      boundary = attribute->value;
    } else if (contains_ignoring_case(attribute->name, "boundary") ||
               contains_ignoring_case(attribute->value, "boundary")) {
      // PHP takes the first "boundary" that it finds, wherever that stands.
      return std::nullopt;
    }
  }
  const bool usable = boundary && !boundary->empty() && boundary->size() <= kLongestBoundary &&
                      !contains(*boundary, '\\');
  return usable ? boundary : std::nullopt;
}

/// Such as `size` and `modification-date`. No parser, however lax, can find a name in it.
bool is_harmless(const Attribute& attribute) {
  return !contains_ignoring_case(attribute.name, "name") &&
         attribute.value.find_first_of(";=\\") == std::string_view::npos;
}

Check read_disposition(std::string_view disposition, Parameter& part) {
  if (!equals_ignoring_case(trim(take_until(disposition, ';')), "form-data")) {
    return broken(msg::multipart_no_disposition());
  }
  std::optional<std::string_view> name;
  std::optional<std::string_view> file_name;
  bool encoded_file_name = false;
  bool needs_file = false;
  for (disposition = trim(disposition); !disposition.empty();) {
    const std::optional<Attribute> attribute = take_attribute(disposition);
    if (attribute && !name && equals_ignoring_case(attribute->name, "name")) {
      name = attribute->value;
    } else if (attribute && !file_name && equals_ignoring_case(attribute->name, "filename")) {
      file_name = attribute->value;
    } else if (attribute && equals_ignoring_case(attribute->name, "filename*")) {
      encoded_file_name = true;
    } else if (attribute && is_harmless(*attribute)) {
      // On a signed part, one such as `charset` might change how the value is read.
      needs_file |= !equals_ignoring_case(attribute->name, "size");
    } else {
      return broken(msg::multipart_bad_attribute());
    }
  }
  if (!name || contains(*name, '\\')) {
    return broken(msg::multipart_no_name());
  }
  // Some back ends take these for a text field and others for a file, so signing would not help.
  if (file_name ? file_name->empty() && !part.value.empty() : encoded_file_name) {
    return refuse(Error::malformed_request, msg::multipart_unclear_file_name(name_excerpt(*name)));
  }
  if (needs_file && !file_name) {
    return broken(msg::multipart_bad_attribute());
  }
  part.name = *name;
  if (file_name) {
    part.kind = Parameter::Kind::file;
    part.value = {};
  }
  return std::nullopt;
}

Check read_part(std::string_view text, Parameter& part) {
  std::optional<std::string_view> disposition;
  bool transfer_encoded = false;
  while (!text.starts_with(kLineEnd)) {
    const std::size_t end = text.find_first_of(std::string_view("\r\n\0", 3));
    if (end == std::string_view::npos || !text.substr(end).starts_with(kLineEnd)) {
      return broken(msg::multipart_headers_unended());
    }
    std::string_view line = text.substr(0, end);
    text.remove_prefix(end + kLineEnd.size());
    const std::string_view name = contains(line, ':') ? take_until(line, ':') : "";
    const bool is_disposition = equals_ignoring_case(name, "Content-Disposition");
    if (!is_token(name) || (is_disposition && disposition)) {
      return broken(msg::multipart_bad_header());
    }
    if (is_disposition) {
      disposition = line;
    }
    transfer_encoded |= equals_ignoring_case(name, "Content-Transfer-Encoding") &&
                        !is_among(to_lower(trim(line)), "binary 8bit 7bit");
  }
  part.value = text.substr(kLineEnd.size());
  RETURN_IF_REFUSED(read_disposition(disposition.value_or(""), part));
  if (transfer_encoded && part.kind != Parameter::Kind::file) {
    return broken(msg::multipart_transfer_encoded());
  }
  return std::nullopt;
}

}  // namespace

Check read_multipart(std::string_view body, std::string_view attributes, std::size_t most,
                     std::vector<Parameter>& parts) {
  const std::optional<std::string_view> boundary = read_boundary(attributes);
  if (!boundary) {
    return broken(msg::multipart_no_boundary());
  }
  const std::string delimiter = concat("--", *boundary);
  const std::size_t first = search(body, delimiter);
  if (first == std::string_view::npos || !trim(body.substr(0, first)).empty()) {
    return broken(msg::multipart_bad_start());
  }
  body.remove_prefix(first + delimiter.size());
  while (body.starts_with(kLineEnd) && parts.size() <= most) {
    body.remove_prefix(kLineEnd.size());
    const std::size_t end = search(body, delimiter);
    if (end == std::string_view::npos || !body.substr(0, end).ends_with(kLineEnd)) {
      return broken(msg::multipart_part_unclosed());
    }
    Parameter part{.in_body = true};
    RETURN_IF_REFUSED(read_part(body.substr(0, end - kLineEnd.size()), part));
    parts.push_back(part);
    body.remove_prefix(end + delimiter.size());
  }
  if (parts.size() <= most && (!body.starts_with("--") || !trim(body.substr(2)).empty())) {
    return broken(msg::multipart_bad_end());
  }
  return std::nullopt;
}

}  // namespace saltgate
