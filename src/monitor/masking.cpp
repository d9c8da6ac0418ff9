#include "monitor/masking.hpp"

#include <algorithm>
#include <iterator>

#include "core/encoding.hpp"
#include "core/text.hpp"
#include "monitor/confidential_fields.hpp"

namespace saltgate::monitor {
namespace {

/// Anything shorter occurs by chance, and its mask would give it away.
constexpr std::size_t kShortestSecret = 4;
constexpr std::size_t kShortestStart = 8;
constexpr std::size_t kShortestHexDigest = 32;
constexpr std::size_t kShortestBase64Digest = 22;

std::size_t common_length(std::string_view left, std::string_view right) {
  return static_cast<std::size_t>(std::ranges::mismatch(left, right).in1 - left.begin());
}

/// The parts of `text` that `measure` gives a length, as it stands and unescaped once and twice.
template <typename Measure>
std::vector<std::string_view> find_parts(std::string_view text, const Measure& measure) {
  std::vector<std::string_view> parts;
  const auto search = [&](std::string_view form, const auto& origin) {
    for (std::size_t at = 0; at < form.size(); ++at) {
      if (const std::size_t length = measure(form.substr(at))) {
        parts.push_back(text.substr(origin(at), origin(at + length) - origin(at)));
      }
    }
  };
  search(text, [](std::size_t at) { return at; });
  if (contains(text, '%') || contains(text, '\\')) {
    const Unescaped once(text);
    const Unescaped twice(once.text);
    search(once.text, [&](std::size_t at) { return once.origins[at]; });
    search(twice.text, [&](std::size_t at) { return once.origins[twice.origins[at]]; });
  }
  return parts;
}

/// How much of `value` starts the text: all, or enough to matter before a cut, or else 0.
std::size_t copied_length(std::string_view text, std::string_view value) {
  const auto same = [](char a, char b) {
    return a == b || (contains("+ ", a) && contains("+ ", b));
  };
  const auto length =
      static_cast<std::size_t>(std::ranges::mismatch(text, value, same).in1 - text.begin());
  const std::string_view rest = text.substr(length);
  const bool cut = rest.empty() || rest.starts_with("...") || rest.starts_with('<') ||
                   (rest.size() < 3 && rest.starts_with('%'));
  return length == value.size() || (length >= kShortestStart && cut) ? length : 0;
}

}  // namespace

void Masking::hide(std::string_view part) {
  std::fill_n(hidden_.begin() + (part.data() - text_.data()), part.size(), true);
}

bool Masking::hide_copies(std::string_view value) {
  const std::string plain = Unescaped(value).text;
  const auto parts = find_parts(text_, [&](std::string_view rest) {
    return std::max(copied_length(rest, value), copied_length(rest, plain));
  });
  for (const std::string_view part : parts) {
    hide(part);
  }
  return !parts.empty();
}

void Masking::hide_digests() {
  const auto parts = find_parts(text_, [](std::string_view rest) -> std::size_t {
    rest = rest.substr(0, 128);
    const std::size_t hex = std::min(rest.size(), rest.find_first_not_of("0123456789abcdefABCDEF"));
    const auto base64 = static_cast<std::size_t>(
        std::ranges::find_if_not(
            rest, [](char letter) { return is_alphanumeric(letter) || contains("+/", letter); }) -
        rest.begin());
    if (base64 >= kShortestBase64Digest && rest.substr(base64).starts_with('=')) {
      return base64;
    }
    return hex >= kShortestHexDigest ? hex : 0;
  });
  for (const std::string_view part : parts) {
    hide(part);
  }
}

std::string Masking::shown() const {
  std::string out;
  for (std::size_t at = 0; at < text_.size(); ++at) {
    if (!hidden_[at]) {
      out += text_[at];
    } else if (at == 0 || !hidden_[at - 1]) {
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
  return find_parts(text, [this](std::string_view rest) { return length_at_start(rest); });
}

}  // namespace saltgate::monitor
