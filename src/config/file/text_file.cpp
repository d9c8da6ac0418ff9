#include "config/file/text_file.hpp"

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <cerrno>
#include <cstdio>
#include <iterator>
#include <memory>
#include <system_error>

#include "config/error.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

namespace utf = boost::locale::utf;

constexpr std::string_view kReplacement = "\xEF\xBF\xBD";
constexpr std::size_t kMostMebibytes = 64;

unsigned byte_at(std::string_view text, std::size_t index) {
  return static_cast<unsigned char>(text[index]);
}

/// A GBK character can pass for a two-byte UTF-8 one, so those alone prove nothing.
bool is_surely_utf8(std::string_view word) {
  const auto starts_longer = [](char letter) { return static_cast<unsigned char>(letter) >= 0xE0; };
  return is_utf8(word) && std::ranges::any_of(word, starts_longer);
}

enum class Encoding { utf8, utf16_little, utf16_big };

Encoding detect_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE")) {
    return Encoding::utf16_little;
  }
  if (bytes.starts_with("\xFE\xFF")) {
    return Encoding::utf16_big;
  }
  // In UTF-16 every ASCII character has a zero byte, always on the same side.
  std::array<std::size_t, 2> zeros{};
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    zeros[index % 2] += bytes[index] == '\0' ? 1 : 0;
  }
  if (std::max(zeros[0], zeros[1]) <= bytes.size() / 16) {
    return Encoding::utf8;
  }
  return zeros[1] > zeros[0] ? Encoding::utf16_little : Encoding::utf16_big;
}

std::string from_utf16(std::string_view bytes, Encoding encoding, std::string_view file) {
  const std::size_t high = encoding == Encoding::utf16_little ? 1 : 0;
  std::u16string units;
  for (std::size_t index = 0; index + 1 < bytes.size(); index += 2) {
    units +=
        static_cast<char16_t>(byte_at(bytes, index + high) << 8 | byte_at(bytes, index + 1 - high));
  }
  std::string text;
  bool valid = true;
  for (auto next = units.begin(); valid && next != units.end();) {
    const utf::code_point point = utf::utf_traits<char16_t>::decode(next, units.end());
    valid = utf::is_valid_codepoint(point);
    if (valid) {
      utf::utf_traits<char>::encode(point, std::back_inserter(text));
    }
  }
  if (!valid || bytes.size() % 2 != 0) {
    throw ConfigError(file, 1 + static_cast<int>(std::ranges::count(text, '\n')),
                      "the UTF-16 text is damaged here; save the file as UTF-8");
  }
  return text;
}

/// A GBK character's second byte may be `\`, `]` or `{`, so it has to go with the first.
void append_masked(std::string& out, std::string_view word) {
  for (std::size_t index = 0; index < word.size(); ++index) {
    if (byte_at(word, index) < 0x80) {
      out += word[index];
      continue;
    }
    out += kReplacement;
    if (index + 1 < word.size() && byte_at(word, index + 1) >= 0x40) {
      ++index;
    }
  }
}

/// Keeps the words that are surely UTF-8, since a file may have met two editors.
std::string mask_other_encodings(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const std::size_t last = std::min(bytes.find_first_of(" \t\r\n"), bytes.size() - 1);
    const std::string_view word = bytes.substr(0, last + 1);
    bytes.remove_prefix(word.size());
    if (is_surely_utf8(word)) {
      text += word;
    } else {
      append_masked(text, word);
    }
  }
  return text;
}

std::string normalise_lines(std::string_view rest, std::string_view file) {
  std::string text;
  int line = 1;
  while (!rest.empty()) {
    // Files that were joined carry a BOM on a later line too.
    if (rest.starts_with(kUtf8Bom) && (text.empty() || text.back() == '\n')) {
      rest.remove_prefix(kUtf8Bom.size());
      continue;
    }
    const char letter = rest.front();
    rest.remove_prefix(rest.starts_with("\r\n") ? 2 : 1);
    if (letter == '\r' || letter == '\n') {
      text += '\n';
      ++line;
    } else if (letter == '\t' || !is_control(letter)) {
      text += letter;
    } else if (letter != '\x1a' || !rest.empty()) {  // `copy` on Windows ends a file with Ctrl-Z.
      throw ConfigError(file, line,
                        "a control character is not text; remove it, and save the file as UTF-8");
    }
  }
  return text;
}

}  // namespace

std::string read_file(const std::filesystem::path& file) {
  const auto failure = [&](const std::string& cause) {
    return ConfigError(concat("cannot read ", file.string(), ": ", cause));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(file.c_str(), "rbe"),
                                                               std::fclose);
  if (!stream) {
    throw failure(std::generic_category().message(errno));
  }
  std::string bytes;
  std::array<char, 16384> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream.get())) {
    bytes.append(block.data(), count);
    if (bytes.size() > kMostMebibytes * 1024 * 1024) {
      throw failure(concat("it is larger than ", std::to_string(kMostMebibytes), " MiB"));
    }
  }
  if (std::ferror(stream.get()) != 0) {
    throw failure(std::generic_category().message(errno));
  }
  return bytes;
}

std::filesystem::path link_target(const std::filesystem::path& path) {
  std::error_code not_a_link;
  const std::filesystem::path target = std::filesystem::read_symlink(path, not_a_link);
  return not_a_link ? path : path.parent_path() / target;
}

std::string decode_text(std::string_view bytes, std::string_view file) {
  if (const Encoding encoding = detect_encoding(bytes); encoding != Encoding::utf8) {
    return normalise_lines(from_utf16(bytes, encoding, file), file);
  }
  bytes = without_bom(bytes);
  return is_utf8(bytes) ? normalise_lines(bytes, file)
                        : normalise_lines(mask_other_encodings(bytes), file);
}

bool is_undecoded(std::string_view decoded) {
  return decoded.find(kReplacement) != std::string_view::npos;
}

}  // namespace saltgate::config
