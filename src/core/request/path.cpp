#include "core/request/path.hpp"

#include <algorithm>

#include "messages/requests.hpp"
#include "model/pattern.hpp"
#include "text/encoding.hpp"

namespace saltgate {
namespace {

LocalizedRefusal ambiguous(const Message& what) {
  return refuse(Error::ambiguous_request, msg::path_ambiguous(what));
}

}  // namespace

Check RequestPath::read(std::string_view target) {
  query_ = target;
  as_sent_ = take_until(query_, '?');
  if (!as_sent_.starts_with('/') || contains(target, '#')) {
    return refuse(Error::malformed_request, msg::path_malformed());
  }
  decoded_.resize(as_sent_.size());
  const std::optional<std::string_view> decoded = percent_decode(as_sent_, false, decoded_.data());
  if (!decoded) {
    return refuse(Error::malformed_request, msg::path_broken_escape());
  }
  decoded_.resize(decoded->size());

  if (decoded_.size() != as_sent_.size() &&
      std::ranges::count(decoded_, '/') != std::ranges::count(as_sent_, '/')) {
    return ambiguous(msg::path_encoded_slash());
  }
  if (std::ranges::any_of(decoded_,
                          [](char c) { return is_control(c) || c == ';' || c == '\\'; })) {
    return ambiguous(msg::path_forbidden_character());
  }
  for (std::string_view rest = this->decoded().substr(1); !rest.empty();) {
    const std::string_view segment = take_until(rest, '/');
    if (segment.empty() || segment == "." || segment == "..") {
      return ambiguous(msg::path_dot_segment());
    }
  }
  fold_case(decoded_, folded_);
  return std::nullopt;
}

}  // namespace saltgate
