#include "monitor/masking.hpp"

#include <algorithm>
#include <iterator>
#include <limits>
#include <ranges>

#include "monitor/confidential_fields.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::monitor {
namespace {

/// So much of a value is hidden even if the rest was cut off.
constexpr std::size_t kShortestCutPrefix = 8;

/// Whether a text, or an excerpt in it, ends where `rest` begins.
bool is_cut(std::string_view rest) {
  return rest.empty() || rest.front() == '<' || (rest.front() == '.' && rest.starts_with("...")) ||
         (rest.size() < 3 && rest.front() == '%');
}

char folded(char letter) {
  return letter == '+' ? ' ' : letter;
}

/// Anything shorter occurs by chance, and its mask would give it away.
constexpr std::size_t kShortestSecret = 4;
/// So much of a secret is no chance, whatever follows it.
constexpr std::size_t kRevealingPrefix = 16;
constexpr std::size_t kShortestHexDigest = 32;
constexpr std::size_t kShortestBase64Digest = 22;

std::size_t common_length(std::string_view left, std::string_view right) {
  return static_cast<std::size_t>(std::ranges::mismatch(left, right).in1 - left.begin());
}

/// The parts of `text` in which `search` finds something, as it stands and unescaped once and
/// twice.
template <typename Search>
std::vector<std::string_view> find_parts(std::string_view text, const Search& search) {
  std::vector<std::string_view> parts = search(text);
  const auto search_in = [&](std::string_view form, const auto& origin) {
    for (const std::string_view part : search(form)) {
      const auto at = static_cast<std::size_t>(part.data() - form.data());
      parts.push_back(text.substr(origin(at), origin(at + part.size()) - origin(at)));
    }
  };
  if (!contains(text, '%') && !contains(text, '\\')) {
    return parts;
  }
  if (const Unescaped once(text); once.text != text) {
    search_in(once.text, [&](std::size_t at) { return once.origins[at]; });
    if (const Unescaped twice(once.text); twice.text != once.text) {
      search_in(twice.text, [&](std::size_t at) { return once.origins[twice.origins[at]]; });
    }
  }
  return parts;
}

/// How much of `secret` starts the text: all, or enough to matter, or else 0.
std::size_t copied_length(std::string_view text, std::string_view secret) {
  const auto same = [](char a, char b) { return folded(a) == folded(b); };
  const auto length =
      static_cast<std::size_t>(std::ranges::mismatch(text, secret, same).in1 - text.begin());
  const bool matters =
      length >= (is_cut(text.substr(length)) ? kShortestCutPrefix : kRevealingPrefix);
  return length == secret.size() || matters ? length : 0;
}

/// Calls `visit` with each longest run of letters that `fits`, and with what follows it.
template <typename Fits, typename Visit>
void for_each_run(std::string_view text, const Fits& fits, const Visit& visit) {
  for (auto start = std::ranges::find_if(text, fits); start != text.end();) {
    const auto end = std::find_if_not(start, text.end(), fits);
    visit(std::string_view(start, end), std::string_view(end, text.end()));
    start = std::find_if(end, text.end(), fits);
  }
}

std::vector<std::string_view> find_digests(std::string_view text) {
  std::vector<std::string_view> digests;
  for_each_run(
      text, [](char letter) { return hex_byte('0', letter) >= 0; },
      [&](std::string_view run, std::string_view /*rest*/) {
        if (run.size() >= kShortestHexDigest) {
          digests.push_back(run);
        }
      });
  for_each_run(
      text, [](char letter) { return is_alphanumeric(letter) || letter == '+' || letter == '/'; },
      [&](std::string_view run, std::string_view rest) {
        if (run.size() >= kShortestBase64Digest && rest.starts_with('=')) {
          digests.push_back(run);
        }
      });
  return digests;
}

}  // namespace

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
    const bool cut = node.depth >= kShortestCutPrefix && is_cut(text.substr(end));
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
    shorter.reached_at_cut |= nodes[id].reached_at_cut && shorter.depth >= kShortestCutPrefix;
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

std::string shorten(std::string_view text, std::size_t most) {
  std::string shortened = concat(text.substr(0, most), text.size() > most ? "..." : "");
  shortened.shrink_to_fit();
  return shortened;
}

void Masking::hide(std::string_view part) {
  if (!part.empty()) {
    const auto start = static_cast<std::size_t>(part.data() - text_.data());
    hidden_until_[start] = std::max(hidden_until_[start], start + part.size());
  }
}

void Masking::hide_copies(CopyFinder& values) {
  for (const std::string_view part :
       find_parts(text_, [&](std::string_view form) { return values.find(form); })) {
    hide(part);
  }
}

void Masking::hide_digests() {
  for (const std::string_view part : find_parts(text_, find_digests)) {
    hide(part);
  }
}

std::string Masking::shown() const {
  std::string out;
  std::size_t until = 0;
  bool hiding = false;
  for (std::size_t at = 0; at < text_.size(); ++at) {
    until = std::max(until, hidden_until_[at]);
    const bool was_hiding = std::exchange(hiding, at < until);
    if (!hiding) {
      out += text_[at];
    } else if (!was_hiding) {
      out += kMask;
    }
  }
  return out;
}

SecretFinder::SecretFinder(const Directory& directory) {
  const auto add = [&](const Secret& secret) {
    if (secret.reveal().size() >= kShortestSecret) {
      sorted_.emplace_back(secret.reveal());
    }
  };
  for (const Caller& caller : directory.callers()) {
    for (const Key& key : caller.app.keys) {
      add(key.secret);
    }
  }
  for (const RouteRule& rule : directory.rules()) {
    add(rule.route.fixed_salt);
  }
  std::ranges::sort(sorted_);
}

std::size_t SecretFinder::length_at_start(std::string_view text) const {
  // No secret has more in common with the text than its two neighbours in the order have.
  const auto next = std::ranges::lower_bound(sorted_, text);
  const std::size_t most =
      std::max(next == sorted_.end() ? 0 : common_length(text, *next),
               next == sorted_.begin() ? 0 : common_length(text, *std::prev(next)));
  for (std::size_t length = most; length >= kShortestSecret; --length) {
    const std::string_view first = *std::ranges::lower_bound(sorted_, text.substr(0, length));
    if (const std::size_t copied = copied_length(text, first)) {
      return copied;
    }
  }
  return 0;
}

std::vector<std::string_view> SecretFinder::find(std::string_view text) const {
  return find_parts(text, [this](std::string_view form) {
    std::vector<std::string_view> secrets;
    for (; !form.empty(); form.remove_prefix(1)) {
      if (const std::size_t length = length_at_start(form)) {
        secrets.push_back(form.substr(0, length));
      }
    }
    return secrets;
  });
}

}  // namespace saltgate::monitor
