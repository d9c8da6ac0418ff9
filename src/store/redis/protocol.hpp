#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>

#include "text/strings.hpp"

// Writes commands, and tells what an error means.
namespace saltgate::store::redis {

/// A number as text, with no allocation.
class Decimal {
 public:
  template <typename Integer>
  explicit Decimal(Integer value) {
    const char* end = std::to_chars(digits_.data(), digits_.data() + digits_.size(), value).ptr;
    size_ = static_cast<std::size_t>(end - digits_.data());
  }

  operator std::string_view() const { return {digits_.data(), size_}; }

 private:
  std::array<char, 20> digits_{};
  std::size_t size_ = 0;
};

/// Appends one command to a buffer. Every word goes with its length, so any bytes are safe.
class CommandWriter {
 public:
  CommandWriter(std::string& out, std::size_t words) : out_(out) {
    append(out_, '*', Decimal(words), '\r', '\n');
  }

  /// One word, joined from these pieces.
  template <typename... Pieces>
  void word(const Pieces&... pieces) {
    append(out_, '$', Decimal((std::string_view(pieces).size() + ...)), '\r', '\n', pieces..., '\r',
           '\n');
  }
  void number(std::int64_t value) { word(Decimal(value)); }

 private:
  std::string& out_;
};

inline std::string command(std::initializer_list<std::string_view> words) {
  std::string out;
  CommandWriter writer(out, words.size());
  for (const std::string_view word : words) {
    writer.word(word);
  }
  return out;
}

/// Why Redis is of no use just now. Each is a constant, so its text may be kept.
struct Fault {
  std::string_view cause;
  /// Waiting will not cure it, so at start it is an error.
  bool misconfigured = false;

  bool operator==(const Fault&) const = default;
};

inline constexpr Fault kUnreachable{"Redis cannot be reached"};
inline constexpr Fault kClosed{"the connection to Redis was lost"};
inline constexpr Fault kTimedOut{"Redis did not answer in time"};
inline constexpr Fault kProtocolError{"the answer was not one that Redis gives; check the address"};
inline constexpr Fault kRefused{"Redis answered with an error"};
inline constexpr Fault kReadOnly{"Redis is a read-only replica; use the primary"};
inline constexpr Fault kWrongPassword{
    "Redis did not accept the user and password; correct them in the `redis` URL", true};
inline constexpr Fault kWrongDatabase{
    "Redis has no database with that number; correct it in the `redis` URL", true};
inline constexpr Fault kCluster{"Redis Cluster is not supported; use a single primary", true};

/// What an error reply means.
const Fault& fault_of(std::string_view error, const Fault& otherwise = kRefused);

/// Thrown by what blocks, and so never on the request path.
class Failure : public std::runtime_error {
 public:
  explicit Failure(const Fault& fault, std::string_view detail = {});
  [[nodiscard]] const Fault& fault() const { return *fault_; }

 private:
  const Fault* fault_;
};

}  // namespace saltgate::store::redis
