#include "model/pattern.hpp"

#include <algorithm>
#include <clocale>
#include <cwctype>

#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate {
namespace {

constexpr std::size_t kNone = std::string_view::npos;

std::size_t character_size(std::string_view text) {
  return std::max<std::size_t>(first_code_point(text).size, 1);
}

Pattern::Segment read_segment(std::string_view text) {
  using Rank = Pattern::Rank;
  if (text == "**") {
    return {Rank::any_segments, "**"};
  }
  std::string glob;
  while (!text.empty()) {
    const bool variable = text.front() == '{';
    const char letter = variable ? '*' : text.front();
    if (variable) {
      take_until(text, '}');
    } else {
      text.remove_prefix(1);
    }
    if (letter != '*' || !glob.ends_with('*')) {
      glob += letter;
    }
  }
  if (glob == "*") {
    return {Rank::one_segment, glob};
  }
  return {glob.find_first_of("*?") == kNone ? Rank::literal : Rank::partly_literal, glob};
}

// Upper case first, as Java compares: both the dotless i and the Kelvin sign meet ASCII letters.
char32_t fold(char32_t letter) {
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  return unicode == nullptr ? letter : towlower_l(towupper_l(letter, unicode), unicode);
}

}  // namespace

void fold_case(std::string_view text, std::string& out) {
  const auto is_ascii = [](char letter) { return static_cast<unsigned char>(letter) < 0x80; };
  out.resize(text.size());
  std::size_t plain = 0;
  for (; plain < text.size() && is_ascii(text[plain]); ++plain) {
    out[plain] = ascii_lower(text[plain]);
  }
  out.erase(plain);
  text.remove_prefix(plain);
  while (!text.empty()) {
    const CodePoint letter = is_ascii(text.front()) ? CodePoint{} : first_code_point(text);
    if (letter.size == 0) {
      out += ascii_lower(text.front());
    } else {
      append_code_point(out, fold(letter.value));
    }
    text.remove_prefix(std::max<std::size_t>(letter.size, 1));
  }
}

// Here and in `matches`, only the latest wildcard is ever retried, so the cost stays polynomial.
bool matches_glob(std::string_view glob, std::string_view segment) {
  std::size_t at = 0;
  std::size_t retry_at = kNone;
  std::string_view retry_segment;
  while (!segment.empty()) {
    if (at < glob.size() && glob[at] == '*') {
      retry_at = ++at;
      retry_segment = segment;
    } else if (at < glob.size() && (glob[at] == '?' || glob[at] == segment.front())) {
      segment.remove_prefix(glob[at++] == '?' ? character_size(segment) : 1);
    } else if (retry_at != kNone) {
      retry_segment.remove_prefix(character_size(retry_segment));
      segment = retry_segment;
      at = retry_at;
    } else {
      return false;
    }
  }
  return glob.find_first_not_of('*', at) == kNone;
}

Pattern::Pattern(std::string_view text) {
  caseless_ = true;
  std::string folded;
  for (std::string_view rest = segments_of(text); !rest.empty();) {
    const Segment& segment = segments_.emplace_back(read_segment(take_until(rest, '/')));
    literal_size_ += static_cast<int>(
        std::ranges::count_if(segment.glob, [](char c) { return c != '*' && c != '?'; }));
    fold_case(segment.glob, folded);
    caseless_ &= folded == segment.glob;
  }
}

bool Pattern::matches(std::string_view path) const {
  std::string_view rest = segments_of(path);
  std::size_t at = 0;
  std::size_t retry_at = kNone;
  std::string_view retry_rest;
  while (!rest.empty()) {
    if (at < segments_.size() && segments_[at].rank == Rank::any_segments) {
      retry_at = ++at;
      retry_rest = rest;
    } else if (at < segments_.size() && matches_glob(segments_[at].glob, take_until(rest, '/'))) {
      ++at;
    } else if (retry_at != kNone) {
      take_until(retry_rest, '/');
      rest = retry_rest;
      at = retry_at;
    } else {
      return false;
    }
  }
  return std::all_of(segments_.begin() + static_cast<std::ptrdiff_t>(at), segments_.end(),
                     [](const Segment& segment) { return segment.rank == Rank::any_segments; });
}

int Pattern::compare_specificity(const Pattern& other) const {
  const auto rank_at = [](const Pattern& pattern, std::size_t at) {
    return static_cast<int>(at < pattern.segments_.size() ? pattern.segments_[at].rank : Rank::end);
  };
  for (std::size_t at = 0; at < std::max(segments_.size(), other.segments_.size()); ++at) {
    if (const int order = rank_at(*this, at) - rank_at(other, at); order != 0) {
      return order;
    }
  }
  return other.literal_size_ - literal_size_;
}

}  // namespace saltgate
