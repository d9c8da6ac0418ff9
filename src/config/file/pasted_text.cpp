#include "config/file/pasted_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <cstdlib>
#include <optional>
#include <utility>

#include "config/file/yaml_tree.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

namespace utf = boost::locale::utf;

/// Each costs two more readings of the file.
constexpr std::size_t kLinesRetyped = 10;
/// From the full-width forms down to ASCII.
constexpr char32_t kFullWidthOffset = 0xFEE0;

struct Range {
  char32_t first;
  char32_t last;
  std::string_view name;
  /// What it passes for.
  std::string_view ascii;
};

// The first that fits counts.
constexpr auto kRanges = std::to_array<Range>({
    {0x0080, 0x009F, "a control character", ""},
    {0x00A0, 0x00A0, "a no-break space", " "},
    {0x00AD, 0x00AD, "a soft hyphen", ""},
    {0x034F, 0x034F, "a grapheme joiner", ""},
    {0x061C, 0x061C, "a direction mark", ""},
    {0x1680, 0x1680, "a typographic space", " "},
    {0x180E, 0x180E, "a zero-width space", ""},
    {0x2000, 0x200A, "a typographic space", " "},
    {0x200B, 0x200B, "a zero-width space", ""},
    {0x200C, 0x200C, "a zero-width non-joiner", ""},
    {0x200D, 0x200D, "a zero-width joiner", ""},
    {0x200E, 0x200F, "a direction mark", ""},
    {0x2010, 0x2015, "a typographic dash", "-"},
    {0x2018, 0x201B, "a curly quote", "'"},
    {0x201C, 0x201F, "a curly quote", "\""},
    {0x2028, 0x2029, "a line separator", " "},
    {0x202A, 0x202E, "a direction mark", ""},
    {0x202F, 0x202F, "a narrow no-break space", " "},
    {0x205F, 0x205F, "a typographic space", " "},
    {0x2060, 0x2064, "a word joiner", ""},
    {0x2066, 0x2069, "a direction mark", ""},
    {0x2212, 0x2212, "a minus sign", "-"},
    {0x2236, 0x2236, "a ratio sign", ":"},
    {0x3000, 0x3000, "an ideographic space", " "},
    {0x3001, 0x3001, "an ideographic comma", ","},
    {0x3002, 0x3002, "an ideographic full stop", "."},
    {0x3010, 0x3010, "a lenticular bracket", "["},
    {0x3011, 0x3011, "a lenticular bracket", "]"},
    {0x3164, 0x3164, "a Hangul filler", " "},
    {0xFE55, 0xFE55, "a small colon", ":"},
    {0xFEFF, 0xFEFF, "a byte-order mark", ""},
    {0xFF0C, 0xFF0C, "a full-width comma", ","},
    {0xFF1A, 0xFF1A, "a full-width colon", ":"},
    {0xFF1D, 0xFF1D, "a full-width equals sign", "="},
});

struct Pasted {
  std::size_t offset;
  std::size_t size;
  std::string name;
  std::string ascii;

  [[nodiscard]] bool is_invisible() const { return trim(ascii).empty(); }
  [[nodiscard]] bool is_quote() const { return ascii == "'" || ascii == "\""; }
};

std::string with_number(std::string_view name, char32_t point) {
  return fmt::format("{} (U+{:04X})", name, static_cast<unsigned>(point));
}

std::optional<Pasted> identify(char32_t point, std::size_t offset, std::size_t size) {
  const auto range = std::ranges::find_if(
      kRanges, [&](const Range& each) { return each.first <= point && point <= each.last; });
  if (range != kRanges.end()) {
    return Pasted{offset, size, with_number(range->name, point), std::string(range->ascii)};
  }
  if (point < kFullWidthOffset + '!' || point > kFullWidthOffset + '~') {
    return std::nullopt;
  }
  const char ascii = static_cast<char>(point - kFullWidthOffset);
  // Which letter it is could give away a piece of a secret.
  return Pasted{offset, size,
                is_alphanumeric(ascii) ? "a full-width letter or digit"
                                       : with_number(concat("a full-width `", ascii, "`"), point),
                std::string(1, ascii)};
}

std::vector<Pasted> find_pasted(std::string_view text) {
  std::vector<Pasted> found;
  for (auto next = text.begin(); next != text.end();) {
    const auto start = next;
    const char32_t point = utf::utf_traits<char>::decode(next, text.end());
    if (point < kRanges.front().first) {
      continue;
    }
    if (std::optional<Pasted> one = identify(point, start - text.begin(), next - start)) {
      found.push_back(*std::move(one));
    }
  }
  return found;
}

template <typename Test>
std::string first_name(std::string_view text, const Test& test) {
  const std::vector<Pasted> all = find_pasted(text);
  const auto found = std::ranges::find_if(all, test);
  return found == all.end() ? "" : found->name;
}

struct Line {
  int number;
  /// Without its comment.
  std::string_view text;
};

std::vector<Line> lines_with_pasted_characters(std::string_view text) {
  std::vector<Line> lines;
  for (int number = 1; !text.empty(); ++number) {
    std::string_view row = take_until(text, '\n');
    row = row.substr(0, row.starts_with('#') ? 0 : std::min(row.find(" #"), row.find("\t#")));
    if (!find_pasted(row).empty()) {
      lines.push_back({number, row});
    }
  }
  return lines;
}

/// A full-width colon has its space built in. That is wanted after a key, and not before a port.
std::string retyped(std::string_view line, std::string_view colon) {
  std::string ascii;
  std::size_t done = 0;
  for (const Pasted& each : find_pasted(line)) {
    append(ascii, line.substr(done, each.offset - done),
           each.ascii == ":" ? colon : std::string_view(each.ascii));
    done = each.offset + each.size;
  }
  return ascii += line.substr(done);
}

std::string names_in(std::string_view line) {
  std::string names;
  for (const Pasted& each : find_pasted(line)) {
    if (names.find(each.name) == std::string::npos) {
      append(names, names.empty() ? "" : " and ", each.name);
    }
  }
  return names;
}

}  // namespace

std::string pasted_character(std::string_view text) {
  return first_name(text, [](const Pasted&) { return true; });
}

std::string invisible_character(std::string_view text) {
  return first_name(text, [](const Pasted& each) { return each.is_invisible(); });
}

std::string stray_character(std::string_view value) {
  return first_name(value, [&](const Pasted& each) {
    const std::string_view after = value.substr(each.offset + each.size);
    return each.offset == 0 || after.empty() ? each.is_invisible() || each.is_quote()
                                             : each.ascii == " " && after.starts_with('#');
  });
}

std::string stray_quote(std::string_view value) {
  return first_name(value, [&](const Pasted& each) {
    return each.is_quote() && (each.offset == 0 || each.offset + each.size == value.size());
  });
}

std::string false_pattern_character(std::string_view pattern) {
  return first_name(pattern, [](const Pasted& each) {
    return each.ascii == "/" || each.ascii == "*" || each.ascii == "{";
  });
}

std::string in_ascii(std::string_view text) {
  return retyped(text, ":");
}

std::vector<std::string> lines_with_invisible_characters(std::string_view text) {
  std::vector<std::string> found;
  for (const Line& line : lines_with_pasted_characters(text)) {
    if (const std::string name = invisible_character(line.text); !name.empty()) {
      found.push_back(concat("line ", std::to_string(line.number), ": ", name));
    }
  }
  return found;
}

ConfigError blame_pasted_text(const ConfigError& error, std::string_view text,
                              std::string_view file,
                              const std::function<void(std::string_view)>& load) {
  const auto helps = [&](const Line& line, std::string_view colon) {
    const std::size_t start = line.text.data() - text.data();
    try {
      load(concat(text.substr(0, start), retyped(line.text, colon),
                  text.substr(start + line.text.size())));
      return true;
    } catch (const ConfigError& next) {
      // Chinese punctuation in a name is sound, and retyping it may be what breaks the line.
      const bool broken = next.line == line.number && next.problem.starts_with(kNotYaml);
      return std::string_view(next.what()) != error.what() &&
             (!broken || !invisible_character(line.text).empty());
    }
  };
  std::vector<Line> lines = lines_with_pasted_characters(text);
  std::ranges::sort(lines, {}, [&](const Line& line) {
    return std::pair(std::abs(line.number - error.line), line.number);
  });
  lines.resize(std::min(lines.size(), kLinesRetyped));
  for (const Line& line : lines) {
    if (helps(line, ": ") || helps(line, ":")) {
      return {file, line.number,
              concat("this line holds ", names_in(line.text), "; retype it in plain ASCII",
                     line.number == error.line ? ". As it stands, " + error.problem : "")};
    }
  }
  return error;
}

}  // namespace saltgate::config
