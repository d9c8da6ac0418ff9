#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/routing/directory.hpp"

namespace saltgate::monitor {

/// Finds many values in one pass over a text, by Aho and Corasick's method: the time is linear in
/// the values and the text, whatever they hold. A space and '+' count as the same.
class CopyFinder {
 public:
  /// Each is looked for as it stands and unescaped.
  explicit CopyFinder(std::span<const std::string_view> values);

  /// For each place in `text` at which a copy ends, the longest such copy. The start of a value
  /// counts if it was cut off.
  std::vector<std::string_view> find(std::string_view text);
  /// For each value, whether `find` has come upon it.
  [[nodiscard]] std::vector<bool> found() const;

 private:
  /// A place in `nodes_`. The root is nobody's child, so 0 also stands for none.
  using NodeId = std::uint32_t;

  /// Stands for the start of a value.
  struct Node {
    NodeId parent = 0;
    /// The longest end of this text that starts a value too.
    NodeId fallback = 0;
    std::uint32_t depth = 0;
    /// The length of the longest whole value with which this text ends.
    std::uint32_t whole = 0;
    char letter = 0;
    bool branches = false;
    bool reached = false;
    bool reached_at_cut = false;
  };

  NodeId add(std::string_view value);
  void link_fallbacks();
  [[nodiscard]] NodeId child(NodeId parent, char letter) const;
  [[nodiscard]] NodeId step(NodeId from, char letter) const;

  /// A node's child mostly comes next; each value adds at most one that does not to `branches_`.
  std::vector<Node> nodes_ = std::vector<Node>(1);
  std::map<std::pair<NodeId, char>, NodeId> branches_;
  std::vector<NodeId> by_depth_;
  /// For each value, where its two spellings end.
  std::vector<std::pair<NodeId, NodeId>> ends_;
};

inline constexpr std::string_view kMask = "<hidden>";

/// At most `most` bytes, and "..." if there were more. It holds no spare memory, as it may be kept.
std::string shorten(std::string_view text, std::size_t most);

/// A text, and which of its bytes must not be shown. The text must outlive it.
class Masking {
 public:
  explicit Masking(std::string_view text) : text_(text), hidden_until_(text.size()) {}

  /// `part` points into the text.
  void hide(std::string_view part);
  /// Hides the finder's values wherever they stand, however they are escaped.
  void hide_copies(CopyFinder& values);
  /// Hides whatever is as long as a digest, and spelt like one.
  void hide_digests();
  [[nodiscard]] std::string shown() const;

 private:
  std::string_view text_;
  /// For each byte, the end of the longest hidden part that starts there.
  std::vector<std::size_t> hidden_until_;
};

/// Finds a directory's secrets and fixed salts in any text. The directory must outlive it.
class SecretFinder {
 public:
  explicit SecretFinder(const Directory& directory);

  /// The parts of `text` that are a secret, escaped or not, or the start of one that was cut off.
  [[nodiscard]] std::vector<std::string_view> find(std::string_view text) const;

 private:
  [[nodiscard]] std::size_t length_at_start(std::string_view text) const;

  std::vector<std::string_view> sorted_;
};

}  // namespace saltgate::monitor
