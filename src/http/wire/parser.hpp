#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string_view>

#include "http/wire/head.hpp"

namespace saltgate::http {

enum class MessageKind { request, reply, reply_to_head };

/// Beast's parser, kept out of sight.
class Parser {
 public:
  struct BodyStep {
    bool valid = true;
    /// Zero when more input is needed.
    std::size_t used = 0;
    std::string_view part;
  };

  Parser();
  ~Parser();

  /// Starts a message from its whole head, which `head` then points into.
  std::optional<Fault> parse_head(MessageKind kind, std::string_view text, Head& head);
  /// Takes one run of body bytes or one piece of chunk framing. Trailers are thrown away.
  BodyStep parse_body(std::string_view input);

  [[nodiscard]] bool done() const { return done_; }
  [[nodiscard]] bool ends_at_close() const { return ends_at_close_; }

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
  bool done_ = false;
  bool ends_at_close_ = false;
};

/// Empty for a status that has none.
std::string_view reason_phrase(int status);

}  // namespace saltgate::http
