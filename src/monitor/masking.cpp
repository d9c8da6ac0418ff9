#include "monitor/masking.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "monitor/confidential_fields.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::monitor {
namespace {

/// Anything shorter occurs by chance, and its mask would give it away.
constexpr std::size_t kShortestSecret = 4;
/// So much of a secret is no chance, whatever follows it.
constexpr std::size_t kTellingStart = 16;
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
  const auto same = [](char a, char b) {
    return a == b || (contains("+ ", a) && contains("+ ", b));
  };
  const auto length =
      static_cast<std::size_t>(std::ranges::mismatch(text, secret, same).in1 - text.begin());
  const bool matters = length >= (is_cut(text.substr(length)) ? kShortestStart : kTellingStart);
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
