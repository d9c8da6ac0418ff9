#include "core/content_digest.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "core/java_number.hpp"
#include "core/json_reader.hpp"

namespace saltgate {
namespace {

/// Gives equal JSON values one text. Its input is the reader's compact text, which is valid, of
/// bounded depth, and has one spelling for each string.
class Normaliser {
 public:
  explicit Normaliser(std::string_view compact) : rest_(compact) {}

  Check write_value(std::string& out) {
    switch (rest_.front()) {
      case '{':
        return write_object(out);
      case '[':
        return write_array(out);
      case '"':
        out += take_string();
        break;
      default:
        write_word(out, take(std::min(rest_.size(), rest_.find_first_of(",]}"))));
    }
    return std::nullopt;
  }

 private:
  std::string_view take(std::size_t size) {
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  bool skip(char mark) { return !take(rest_.starts_with(mark) ? 1 : 0).empty(); }

  std::string_view take_string() {
    std::size_t end = 1;
    while (rest_[end] != '"') {
      end += rest_[end] == '\\' ? 2 : 1;
    }
    return take(end + 1);
  }

  static void write_word(std::string& out, std::string_view word) {
    if (word.front() != '-' && !is_digit(word.front())) {
      out += word;
    } else if (trim(word.substr(0, word.find_first_of("eE")), "-0.").empty()) {
      out += '0';
    } else {
      // That layout is one for each decimal value, and rounds nothing.
      append_java_number(out, concat(word, is_decimal(word) ? "" : ".0"));
    }
  }

  Check write_array(std::string& out) {
    out += take(1);
    for (; !skip(']'); skip(',')) {
      if (Check refusal = write_value(out)) {
        return refusal;
      }
      out += ',';
    }
    out += ']';
    return std::nullopt;
  }

  Check write_object(std::string& out) {
    using Member = std::pair<std::string_view, std::string>;
    std::vector<Member> members;
    for (skip('{'); !skip('}'); skip(',')) {
      Member& member = members.emplace_back(take_string(), "");
      skip(':');
      if (Check refusal = write_value(member.second)) {
        return refusal;
      }
    }
    std::ranges::sort(members, {}, &Member::first);
    if (const auto twin = std::ranges::adjacent_find(members, {}, &Member::first);
        twin != members.end()) {
      return refuse(Error::ambiguous_request, "The nested JSON member ",
                    excerpt(twin->first.substr(1, twin->first.size() - 2)),
                    " is given twice; send it once.");
    }
    out += '{';
    for (const auto& [name, value] : members) {
      append(out, name, ':', value, ',');
    }
    out += '}';
    return std::nullopt;
  }

  std::string_view rest_;
};

void write_counted(std::string& out, char tag, std::string_view text) {
  append(out, tag, std::to_string(text.size()), ':', text);
}

/// For a body that is valid JSON but no object. The reader gives the text only of members.
Check write_whole_body(std::string& out, std::string_view body, const Policy& limits) {
  body.remove_prefix(body.starts_with(kUtf8Bom) ? kUtf8Bom.size() : 0);
  const std::string wrapped = concat(R"({"":[)", body, "]}");
  TextArena arena;
  std::vector<Parameter> members;
  if (read_json_members(wrapped, {limits.max_json_depth + 2, 1, true}, arena, members) !=
      JsonShape::object) {
    return refuse(Error::malformed_request, "The body is not valid JSON; send one JSON value.");
  }
  out += 'b';
  return Normaliser(members.front().value).write_value(out);
}

}  // namespace

Check digest_content(const Parameters& parameters, std::string_view body, const Policy& limits,
                     Digest& content) {
  std::string text;
  for (const Parameter& parameter : parameters.all()) {
    // As in the signature, a top-level null or empty string is as good as absent.
    if (parameter.value.empty()) {
      continue;
    }
    write_counted(text, 'n', parameter.name);
    if (parameter.kind == Parameter::Kind::nested) {
      if (Check refusal = Normaliser(parameter.value).write_value(text)) {
        return refusal;
      }
    } else if (contains(parameter.value, '&')) {
      // The signature fixes any other value, whether it comes in the query or as JSON.
      write_counted(text, 'v', parameter.value);
    }
  }
  if (parameters.body_uncovered()) {
    if (Check refusal = write_whole_body(text, body, limits)) {
      return refusal;
    }
  }
  content = digest(Algorithm::sha256, std::array<std::string_view, 1>{text});
  return std::nullopt;
}

}  // namespace saltgate
