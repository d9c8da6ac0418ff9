#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "core/pattern.hpp"
#include "core/string_map.hpp"

namespace saltgate {

/// Finds all the patterns that match a path, ignoring case. It is a tree of segments, so the cost
/// follows the path's length rather than the number of patterns.
class PatternIndex {
 public:
  using Id = std::uint32_t;

  void add(const Pattern& pattern, Id id);
  /// Replaces `found`. Safe to call from several threads.
  void find(std::string_view folded_path, std::vector<Id>& found) const;

 private:
  /// A place in `nodes_`. The root is nobody's child, so 0 also stands for none.
  using NodeId = std::uint32_t;

  struct Node {
    StringMap<NodeId> literals;
    StringMap<NodeId> globs;
    NodeId one_segment = 0;
    NodeId any_segments = 0;
    /// Reached through `**`, so it takes further segments itself.
    bool repeats = false;
    std::vector<Id> ids;
  };

  NodeId& link(NodeId parent, const Pattern::Segment& segment);
  void enter(NodeId node, std::vector<NodeId>& active) const;

  std::vector<Node> nodes_ = std::vector<Node>(1);
};

}  // namespace saltgate
