#pragma once

#include <string_view>

#include "core/check.hpp"
#include "saltgate/request.hpp"

namespace saltgate {

/// What a request's headers say of its body.
struct BodyType {
  enum class Kind {
    absent,
    form,
    multipart,
    json,
    /// No type, or `text/plain`: JSON if it starts with `{`.
    untyped,
    other,
  };

  Kind kind = Kind::absent;
  /// What follows the media type and its semicolon.
  std::string_view attributes;
  bool compressed = false;
  std::string_view media_type;
};

/// Whether a body with this `Content-Encoding` must be decoded before it can be read. Clients also
/// put a charset's name there, which is none unless ASCII has other bytes in it, as in UTF-16.
bool is_content_coding(std::string_view encoding);

/// Refuses a `Content-Type` that two programs could read differently.
Check read_body_type(const Request& request, BodyType& type);

}  // namespace saltgate
