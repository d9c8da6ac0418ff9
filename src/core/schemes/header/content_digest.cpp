#include "core/schemes/header/content_digest.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <string>
#include <vector>

#include "core/request/json_reader.hpp"
#include "messages/requests.hpp"
#include "text/java_number.hpp"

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
        write_word(out, take_word());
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

  std::string_view take_word() {
    const auto end =
        std::ranges::find_if(rest_, [](char c) { return c == ',' || c == ']' || c == '}'; });
    return take(static_cast<std::size_t>(end - rest_.begin()));
  }

  void write_word(std::string& out, std::string_view word) {
    constexpr std::size_t kMostPlainDigits = 7;
    const std::string_view digits = word.substr(word.front() == '-' ? 1 : 0);
    if (!is_digit(digits.front())) {
      out += word;
    } else if (digits.size() <= kMostPlainDigits && digits.front() != '0' &&
               std::ranges::all_of(digits, is_digit)) {
      append(out, word, '.', '0');
    } else if (trim(word.substr(0, word.find_first_of("eE")), "-0.").empty()) {
      out += '0';
    } else {
      // That layout is one for each decimal value, and rounds nothing.
      scratch_ = word;
      append_java_number(out, is_decimal(word) ? scratch_ : scratch_ += ".0");
    }
  }

  Check write_array(std::string& out) {
    out += take(1);
    for (; !skip(']'); skip(',')) {
      RETURN_IF_REFUSED(write_value(out));
      out += ',';
    }
    out += ']';
    return std::nullopt;
  }

  /// Where an object's member lies in the output, with its comma.
  struct Member {
    std::size_t start;
    std::size_t name_size;
    std::size_t size;
  };

  Check write_object(std::string& out) {
    out += take(1);
    const std::size_t start = out.size();
    const std::size_t outer = members_.size();
    for (; !skip('}'); skip(',')) {
      const std::size_t at = out.size();
      const std::string_view name = take_string();
      append(out, name, take(1));
      RETURN_IF_REFUSED(write_value(out));
      out += ',';
      members_.push_back({at, name.size(), out.size() - at});
    }
    Check refusal = sort_members(out, start, std::span(members_).subspan(outer));
    members_.resize(outer);
    out += '}';
    return refusal;
  }

  Check sort_members(std::string& out, std::size_t start, std::span<Member> members) {
    const auto name_of = [&](const Member& member) {
      return std::string_view(out).substr(member.start, member.name_size);
    };
    const bool in_order = std::ranges::is_sorted(members, {}, name_of);
    if (!in_order) {
      std::ranges::sort(members, {}, name_of);
    }
    if (const auto twin = std::ranges::adjacent_find(members, {}, name_of); twin != members.end()) {
      return refuse(Error::ambiguous_request, msg::nested_member_given_twice(name_excerpt(
                                                  name_of(*twin).substr(1, twin->name_size - 2))));
    }
    if (!in_order) {
      scratch_.assign(out, start);
      out.resize(start);
      for (const Member& member : members) {
        out.append(scratch_, member.start - start, member.size);
      }
    }
    return std::nullopt;
  }

  std::string_view rest_;
  /// Of every object that is still open.
  std::vector<Member> members_;
  std::string scratch_;
};

void write_counted(std::string& out, char tag, std::string_view text) {
  append(out, tag, std::to_string(text.size()), ':', text);
}

/// For a body that is valid JSON but no object. The reader gives the text only of members.
Check write_whole_body(std::string& out, std::string_view body, const Policy& limits) {
  const std::string wrapped = concat(R"({"":[)", without_bom(body), "]}");
  TextArena arena;
  std::vector<Parameter> members;
  if (read_json_members(wrapped, {limits.max_json_depth + 2, 1, true}, arena, members) !=
      JsonShape::object) {
    return refuse(Error::malformed_request, msg::json_body_not_one_value());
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
      RETURN_IF_REFUSED(Normaliser(parameter.value).write_value(text));
    } else if (contains(parameter.value, '&')) {
      // The signature fixes any other value, whether it comes in the query or as JSON.
      write_counted(text, 'v', parameter.value);
    }
  }
  if (parameters.body_uncovered()) {
    RETURN_IF_REFUSED(write_whole_body(text, body, limits));
  }
  content = digest(Algorithm::sha256, std::array<std::string_view, 1>{text});
  return std::nullopt;
}

}  // namespace saltgate
