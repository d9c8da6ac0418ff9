#include "core/pattern_index.hpp"

#include <algorithm>

namespace saltgate {

PatternIndex::NodeId& PatternIndex::link(NodeId parent, const Pattern::Segment& segment) {
  Node& node = nodes_[parent];
  std::string folded;
  fold_case(segment.glob, folded);
  switch (segment.rank) {
    case Pattern::Rank::literal:
      return node.literals[folded];
    case Pattern::Rank::partly_literal:
      return node.globs[folded];
    case Pattern::Rank::one_segment:
      return node.one_segment;
    default:
      return node.any_segments;
  }
}

void PatternIndex::add(const Pattern& pattern, Id id) {
  NodeId node = 0;
  for (const Pattern::Segment& segment : pattern.segments()) {
    NodeId& child = link(node, segment);
    if (child != 0) {
      node = child;
      continue;
    }
    node = child = static_cast<NodeId>(nodes_.size());
    nodes_.emplace_back().repeats = segment.rank == Pattern::Rank::any_segments;
  }
  nodes_[node].ids.push_back(id);
}

void PatternIndex::enter(NodeId node, std::vector<NodeId>& active) const {
  // `**` may match no segment at all, so its node is entered along with its parent.
  do {
    if (std::ranges::find(active, node) == active.end()) {
      active.push_back(node);
    }
    node = nodes_[node].any_segments;
  } while (node != 0);
}

void PatternIndex::find(std::string_view folded_path, std::vector<Id>& found) const {
  thread_local std::vector<NodeId> active;
  thread_local std::vector<NodeId> next;
  active.clear();
  enter(0, active);
  for (std::string_view rest = segments_of(folded_path); !rest.empty() && !active.empty();) {
    const std::string_view segment = take_until(rest, '/');
    next.clear();
    for (const NodeId id : active) {
      const Node& node = nodes_[id];
      if (node.repeats) {
        enter(id, next);
      }
      if (const auto literal = node.literals.find(segment); literal != node.literals.end()) {
        enter(literal->second, next);
      }
      for (const auto& [glob, child] : node.globs) {
        if (matches_glob(glob, segment)) {
          enter(child, next);
        }
      }
      if (node.one_segment != 0) {
        enter(node.one_segment, next);
      }
    }
    active.swap(next);
  }
  found.clear();
  for (const NodeId id : active) {
    found.insert(found.end(), nodes_[id].ids.begin(), nodes_[id].ids.end());
  }
}

}  // namespace saltgate
