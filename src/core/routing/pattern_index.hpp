#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/routing/hash_index.hpp"
#include "model/pattern.hpp"

namespace saltgate {

/// Finds all the patterns that match a path, ignoring case. It is a tree of segments, so the cost
/// follows the path's length rather than the number of patterns.
class PatternIndex {
 public:
  using Id = std::uint32_t;

  /// Each id is added once.
  void add(const Pattern& pattern, Id id);
  /// Replaces `found`. Safe to call from several threads.
  void find(std::string_view folded_path, std::vector<Id>& found) const;

 private:
  /// A place in `nodes_`. The root is nobody's child, so 0 also stands for none.
  using NodeId = std::uint32_t;

  static constexpr Id kNoId = ~Id{0};

  /// One cache line holds all that a look-up reads of it.
  struct alignas(64) Node {
    /// The folded segment that leads here.
    std::string glob;
    NodeId parent = 0;
    /// The first of its partly literal children, which are a list through `next_glob`.
    NodeId first_glob = 0;
    NodeId next_glob = 0;
    NodeId one_segment = 0;
    NodeId any_segments = 0;
    /// The first pattern that ends here; the others follow through `next_ids_`.
    Id first_id = kNoId;
    Pattern::Rank rank = Pattern::Rank::end;
    bool has_literals = false;
  };

  [[nodiscard]] NodeId find_child(NodeId parent, Pattern::Rank rank, std::string_view glob) const;
  NodeId add_child(NodeId parent, Pattern::Rank rank, std::string glob);
  void enter(NodeId node, std::vector<NodeId>& active) const;

  std::vector<Node> nodes_ = std::vector<Node>(1);
  /// Every node but the root, by its parent and its segment.
  HashIndex<NodeId> children_;
  std::vector<Id> next_ids_;
};

}  // namespace saltgate
