#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "http/net/buffer.hpp"
#include "http/net/socket.hpp"
#include "http/wire/head.hpp"
#include "http/wire/parser.hpp"

namespace saltgate::http {

/// Reads messages, one after another, from a socket. Only `fill` touches the socket.
class Reader {
 public:
  /// Call it only when the buffered input has been taken as far as it goes.
  Io fill(Socket& socket);
  /// Makes the next read a small one.
  void use_small_reads() { in_bulk_ = false; }

  /// Moves on to the next message, keeping any input that belongs to it.
  void next_message();
  /// Forgets the input too.
  void recycle();
  /// Frees the unused part of the input's buffer.
  void shrink();

  /// True once the head is whole and sound. Otherwise more input is needed, or there is a `fault`.
  bool take_head(MessageKind kind, std::size_t most_bytes, std::size_t most_fields);
  /// The next run of the body, valid until `fill`. Empty if there is none for now, or a `fault`.
  std::string_view take_body();
  /// All the input, once it is no longer HTTP. Valid until `fill`.
  std::string_view take_input();

  /// Valid until `next_message`.
  [[nodiscard]] const Head& head() const { return head_; }
  [[nodiscard]] const std::optional<Fault>& fault() const { return fault_; }
  [[nodiscard]] bool done() const { return has_head_ && !fault_ && parser_.done(); }
  [[nodiscard]] bool ends_at_close() const { return parser_.ends_at_close(); }
  [[nodiscard]] bool has_input() const { return !input_.empty(); }
  [[nodiscard]] std::size_t input_bytes() const { return input_.size(); }
  [[nodiscard]] std::size_t capacity() const {
    return input_.capacity() + head_text_.capacity() + head_.fields.capacity() * sizeof(Header);
  }

 private:
  bool find_head_end(std::size_t most_bytes, std::size_t most_fields);
  bool refuse(Failure failure, Message detail);

  Buffer input_;
  /// A copy, so that the head stays put while the body flows through `input_`.
  Buffer head_text_;
  Head head_;
  Parser parser_;
  std::optional<Fault> fault_;
  std::size_t scanned_ = 0;
  std::size_t line_start_ = 0;
  std::size_t lines_ = 0;
  bool has_head_ = false;
  bool in_bulk_ = false;
};

/// The room that a body which is being held whole must be granted before more of it is read, or 0.
/// Its start is free, so that stating a length alone sets nothing aside. The most that it may need
/// is granted all at once, so that half-read bodies cannot wait for each other.
std::size_t room_to_hold(const Buffer& body, std::optional<std::uint64_t> length,
                         std::size_t limit);

}  // namespace saltgate::http
