#include "core/routing/pattern_index.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "text/strings.hpp"

namespace saltgate {
namespace {

using Rank = Pattern::Rank;

std::size_t hash_of(std::size_t parent, std::string_view glob) {
  // Segments are short, and std::hash is slow to start. Clients add no keys.
  constexpr std::uint64_t kLargeOdd = 0x9e3779b97f4a7c15;
  std::uint64_t hash = (parent + 1) * kLargeOdd;
  for (const char letter : glob) {
    hash = (hash ^ static_cast<unsigned char>(letter)) * kLargeOdd;
  }
  return static_cast<std::size_t>(hash >> 32U);
}

}  // namespace

PatternIndex::NodeId PatternIndex::find_child(NodeId parent, Rank rank,
                                              std::string_view glob) const {
  const NodeId* child = children_.find(hash_of(parent, glob), [&](NodeId id) {
    const Node& node = nodes_[id];
    return node.parent == parent && node.rank == rank && node.glob == glob;
  });
  return child == nullptr ? 0 : *child;
}

PatternIndex::NodeId PatternIndex::add_child(NodeId parent, Rank rank, std::string glob) {
  const auto child = static_cast<NodeId>(nodes_.size());
  children_.add(hash_of(parent, glob), child);
  nodes_.push_back({.glob = std::move(glob), .parent = parent, .rank = rank});
  if (rank == Rank::literal) {
    nodes_[parent].has_literals = true;
  } else if (rank == Rank::partly_literal) {
    nodes_[child].next_glob = std::exchange(nodes_[parent].first_glob, child);
  } else if (rank == Rank::one_segment) {
    nodes_[parent].one_segment = child;
  } else if (rank == Rank::any_segments) {
    nodes_[parent].any_segments = child;
  }
  return child;
}

void PatternIndex::add(const Pattern& pattern, Id id) {
  NodeId node = 0;
  std::string folded;
  for (const Pattern::Segment& segment : pattern.segments()) {
    fold_case(segment.glob, folded);
    const NodeId child = find_child(node, segment.rank, folded);
    node = child != 0 ? child : add_child(node, segment.rank, folded);
  }
  next_ids_.resize(std::max<std::size_t>(next_ids_.size(), id + 1));
  next_ids_[id] = std::exchange(nodes_[node].first_id, id);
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
      if (node.rank == Rank::any_segments) {
        enter(id, next);
      }
      if (const NodeId literal = node.has_literals ? find_child(id, Rank::literal, segment) : 0;
          literal != 0) {
        enter(literal, next);
      }
      for (NodeId child = node.first_glob; child != 0; child = nodes_[child].next_glob) {
        if (matches_glob(nodes_[child].glob, segment)) {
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
  for (const NodeId node : active) {
    for (Id id = nodes_[node].first_id; id != kNoId; id = next_ids_[id]) {
      found.push_back(id);
    }
  }
}

}  // namespace saltgate
