#include "monitor/copy_finder.hpp"

#include <algorithm>
#include <limits>
#include <ranges>

#include "monitor/confidential_fields.hpp"

namespace saltgate::monitor {
namespace {

char folded(char letter) {
  return letter == '+' ? ' ' : letter;
}

}  // namespace

bool is_cut(std::string_view rest) {
  return rest.empty() || rest.front() == '<' || (rest.front() == '.' && rest.starts_with("...")) ||
         (rest.size() < 3 && rest.front() == '%');
}

CopyFinder::CopyFinder(std::span<const std::string_view> values) {
  ends_.reserve(values.size());
  for (const std::string_view value : values) {
    const NodeId as_it_stands = add(value);
    ends_.emplace_back(as_it_stands, add(Unescaped(value).text));
  }
  link_fallbacks();
}

CopyFinder::NodeId CopyFinder::child(NodeId parent, char letter) const {
  if (const NodeId next = parent + 1;
      next < nodes_.size() && nodes_[next].parent == parent && nodes_[next].letter == letter) {
    return next;
  }
  if (!nodes_[parent].branches) {
    return 0;
  }
  const auto branch = branches_.find({parent, letter});
  return branch == branches_.end() ? 0 : branch->second;
}

CopyFinder::NodeId CopyFinder::add(std::string_view value) {
  NodeId node = 0;
  for (const char sent : value) {
    const char letter = folded(sent);
    NodeId next = child(node, letter);
    if (next == 0) {
      next = static_cast<NodeId>(nodes_.size());
      nodes_.push_back({.parent = node, .depth = nodes_[node].depth + 1, .letter = letter});
      if (next != node + 1) {
        nodes_[node].branches = true;
        branches_[{node, letter}] = next;
      }
    }
    node = next;
  }
  nodes_[node].whole = nodes_[node].depth;
  return node;
}

CopyFinder::NodeId CopyFinder::step(NodeId from, char letter) const {
  NodeId next = child(from, letter);
  while (next == 0 && from != 0) {
    from = nodes_[from].fallback;
    next = child(from, letter);
  }
  return next;
}

void CopyFinder::link_fallbacks() {
  by_depth_.reserve(nodes_.size());
  by_depth_.push_back(0);
  for (std::size_t done = 0; done < by_depth_.size(); ++done) {
    const NodeId id = by_depth_[done];
    Node& node = nodes_[id];
    if (node.depth > 1) {
      node.fallback = step(nodes_[node.parent].fallback, node.letter);
      node.whole = std::max(node.whole, nodes_[node.fallback].whole);
    }
    if (id + 1 < nodes_.size() && nodes_[id + 1].parent == id) {
      by_depth_.push_back(id + 1);
    }
    for (auto branch = node.branches ? branches_.lower_bound({id, std::numeric_limits<char>::min()})
                                     : branches_.end();
         branch != branches_.end() && branch->first.first == id; ++branch) {
      by_depth_.push_back(branch->second);
    }
  }
}

std::vector<std::string_view> CopyFinder::find(std::string_view text) {
  std::vector<std::string_view> copies;
  NodeId id = 0;
  for (std::size_t end = 1; end <= text.size(); ++end) {
    id = step(id, folded(text[end - 1]));
    Node& node = nodes_[id];
    const bool cut = node.depth >= kShortestStart && is_cut(text.substr(end));
    node.reached = true;
    node.reached_at_cut |= cut;
    if (const std::size_t length = cut ? node.depth : node.whole) {
      copies.push_back(text.substr(end - length, length));
    }
  }
  return copies;
}

std::vector<bool> CopyFinder::found() const {
  std::vector<Node> nodes = nodes_;
  for (const NodeId id : std::views::reverse(by_depth_)) {
    Node& shorter = nodes[nodes[id].fallback];
    shorter.reached |= nodes[id].reached;
    shorter.reached_at_cut |= nodes[id].reached_at_cut && shorter.depth >= kShortestStart;
  }
  for (const NodeId id : by_depth_) {
    nodes[id].reached_at_cut |= nodes[nodes[id].parent].reached_at_cut;
  }
  const auto seen = [&](NodeId end) { return nodes[end].reached || nodes[end].reached_at_cut; };
  std::vector<bool> found;
  found.reserve(ends_.size());
  for (const auto& [as_it_stands, unescaped] : ends_) {
    found.push_back(seen(as_it_stands) || seen(unescaped));
  }
  return found;
}

}  // namespace saltgate::monitor
