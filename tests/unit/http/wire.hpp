#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "base/descriptor.hpp"

namespace saltgate::http::test {

struct Received {
  std::string head;
  std::string body;

  [[nodiscard]] int status() const { return std::stoi(head.substr(9, 3)); }
  [[nodiscard]] std::string line() const { return head.substr(0, head.find('\r')); }
  /// Whether the head holds this text.
  [[nodiscard]] bool has(std::string_view text) const { return head.find(text) != head.npos; }
};

/// One end of a loopback connection, played by the test. It throws if a wait is in vain.
class Wire {
 public:
  explicit Wire(Descriptor descriptor);
  static Wire connect(std::uint16_t port);

  void send(std::string_view bytes);
  /// Sends until the peer stops taking more or `most` bytes are out, and says how many are.
  std::size_t send_until_blocked(std::size_t most);

  [[nodiscard]] bool has_input_within(int millis) const;
  std::string read(std::size_t count);
  std::string read_through(std::string_view end);
  std::string read_to_close();
  void skip(std::size_t count);
  Received read_head();
  /// With the body that its Content-Length or its chunks give it.
  Received read_message();
  /// Reads to the end, and says whether that was a reset.
  bool ends_in_reset();

  void end_writing();
  void close() { descriptor_ = Descriptor(); }
  void reset();

 private:
  bool read_more();
  void need_more();

  Descriptor descriptor_;
  std::string input_;
  bool was_reset_ = false;
};

/// A port on loopback that the test owns.
class Port {
 public:
  enum class Mode { accepting, refusing, silent };

  explicit Port(Mode mode = Mode::accepting);

  [[nodiscard]] std::uint16_t number() const { return number_; }
  [[nodiscard]] std::string url() const { return "http://127.0.0.1:" + std::to_string(number_); }
  Wire accept();
  [[nodiscard]] bool has_caller() const;

 private:
  Descriptor descriptor_;
  Descriptor backlog_filler_;
  std::uint16_t number_ = 0;
};

}  // namespace saltgate::http::test
