#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "text/message.hpp"

// Structured Field Values for HTTP (RFC 9651, which takes in RFC 8941).
namespace saltgate::sf {

inline constexpr std::size_t kLongestField = 8192;
/// Of one dictionary, inner list or set of parameters.
inline constexpr std::size_t kMostEntries = 64;

enum class Type { integer, decimal, string, token, bytes, boolean, date, display_string, list };

/// A member, an item of an inner list, or a parameter. Its text is canonical, however it was sent.
struct Node {
  struct Range {
    std::size_t first = 0;
    std::size_t count = 0;
  };

  /// Empty for an item.
  std::string_view key;
  Type type = Type::boolean;
  /// Without the delimiters of its type; a string keeps its escapes. Empty for a list.
  std::string_view value;
  /// The value with its delimiters and parameters.
  std::string_view text;
  Range items;
  Range parameters;
};

/// One parsed field. Its nodes last until the next `parse`, which reuses their memory.
class Dictionary {
 public:
  /// Returns what is wrong, or nothing. A repeated key is wrong, though the RFC lets the last win:
  /// not every reader behind us would agree.
  [[nodiscard]] Message parse(std::string_view field);

  [[nodiscard]] std::span<const Node> members() const { return members_; }
  [[nodiscard]] std::span<const Node> items(const Node& list) const {
    return std::span(items_).subspan(list.items.first, list.items.count);
  }
  [[nodiscard]] std::span<const Node> parameters(const Node& owner) const {
    return std::span(parameters_).subspan(owner.parameters.first, owner.parameters.count);
  }

  [[nodiscard]] std::size_t held_bytes() const {
    return (members_.capacity() + items_.capacity() + parameters_.capacity()) * sizeof(Node) +
           canonical_.capacity() + scratch_.capacity();
  }

 private:
  class Parser;

  std::vector<Node> members_;
  std::vector<Node> items_;
  std::vector<Node> parameters_;
  std::string canonical_;
  std::string scratch_;
};

/// Null if there is none.
const Node* find(std::span<const Node> nodes, std::string_view key);

/// Replaces `out` with what a string node stands for.
void unescape(const Node& string, std::string& out);

/// False if the text is not printable ASCII.
[[nodiscard]] bool append_string(std::string& out, std::string_view text);

}  // namespace saltgate::sf
