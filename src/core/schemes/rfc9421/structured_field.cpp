#include "core/schemes/rfc9421/structured_field.hpp"

#include <algorithm>
#include <utility>

#include "messages/rfc9421.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::sf {
namespace {

constexpr bool is_printable(char letter) {
  return letter >= ' ' && letter <= '~';
}

constexpr bool starts_key(char letter) {
  return (letter >= 'a' && letter <= 'z') || letter == '*';
}

constexpr bool continues_key(char letter) {
  return starts_key(letter) || is_digit(letter) || letter == '_' || letter == '-' || letter == '.';
}

constexpr bool continues_token(char letter) {
  return is_alphanumeric(letter) || contains("!#$%&'*+-.^_`|~:/", letter);
}

}  // namespace

/// Writes the canonical form as it reads. Each step returns false once `problem` is set.
class Dictionary::Parser {
 public:
  Parser(Dictionary& result, std::string_view field)
      : result_(result), out_(result.canonical_), rest_(trim(field, " ")) {}

  bool dictionary() {
    while (!rest_.empty()) {
      Node member;
      if (!key(member, result_.members_)) {
        return false;
      }
      const std::size_t start = out_.size();
      const bool read = !take('=') ? implied_true(member) : peek('(') ? list(member) : bare(member);
      if (!read || !parameters(member, start)) {
        return false;
      }
      result_.members_.push_back(member);
      skip_blanks();
      if (!rest_.empty() && (!take(',') || (skip_blanks(), rest_.empty()))) {
        return fail(msg::sf_bad_separator());
      }
    }
    return true;
  }

  Message problem;

 private:
  bool fail(Message why) {
    problem = std::move(why);
    return false;
  }
  [[nodiscard]] bool peek(char letter) const { return rest_.starts_with(letter); }
  bool take(char letter) {
    const bool found = peek(letter);
    rest_.remove_prefix(found ? 1 : 0);
    return found;
  }
  std::string_view take_while(auto test) {
    const std::string_view taken(rest_.begin(), std::ranges::find_if_not(rest_, test));
    rest_.remove_prefix(taken.size());
    return taken;
  }
  void skip_spaces() {
    take_while([](char letter) { return letter == ' '; });
  }
  void skip_blanks() {
    take_while([](char letter) { return letter == ' ' || letter == '\t'; });
  }
  [[nodiscard]] std::string_view since(std::size_t start) const {
    return std::string_view(out_).substr(start);
  }

  bool key(Node& node, std::span<const Node> earlier) {
    if (rest_.empty() || !starts_key(rest_.front())) {
      return fail(msg::sf_bad_key());
    }
    const std::size_t start = out_.size();
    out_ += take_while(continues_key);
    node.key = since(start);
    if (earlier.size() == kMostEntries) {
      return fail(msg::sf_too_many_keys());
    }
    return find(earlier, node.key) == nullptr || fail(msg::sf_repeated_key());
  }

  bool implied_true(Node& node) {
    out_ += "?1";
    node.value = since(out_.size() - 1);
    return true;
  }

  /// Ends the node whose text began at `start`.
  bool parameters(Node& owner, std::size_t start) {
    owner.parameters.first = result_.parameters_.size();
    for (; take(';'); ++owner.parameters.count) {
      skip_spaces();
      out_ += ';';
      Node parameter{.value = "1", .text = "?1"};
      if (!key(parameter, result_.parameters(owner))) {
        return false;
      }
      // True is written as the key alone.
      if (rest_.starts_with("=?1")) {
        rest_.remove_prefix(3);
      } else if (take('=')) {
        out_ += '=';
        if (!bare(parameter)) {
          return false;
        }
      }
      result_.parameters_.push_back(parameter);
    }
    owner.text = since(start);
    return true;
  }

  bool list(Node& node) {
    take('(');
    out_ += '(';
    node.type = Type::list;
    node.items.first = result_.items_.size();
    for (skip_spaces(); !take(')'); skip_spaces()) {
      if (node.items.count == kMostEntries) {
        return fail(msg::sf_too_many_items());
      }
      out_ += node.items.count++ == 0 ? "" : " ";
      const std::size_t start = out_.size();
      Node item;
      if (!bare(item) || !parameters(item, start)) {
        return false;
      }
      result_.items_.push_back(item);
      if (!peek(' ') && !peek(')')) {
        return fail(msg::sf_bad_list());
      }
    }
    out_ += ')';
    return true;
  }

  bool bare(Node& node) {
    const std::size_t start = out_.size();
    const char first = rest_.empty() ? '\0' : rest_.front();
    std::size_t opening = 1;
    std::size_t closing = 0;
    bool read = true;
    if (first == '"') {
      node.type = Type::string;
      closing = 1;
      read = string();
    } else if (first == '-' || is_digit(first)) {
      opening = 0;
      read = number(node);
    } else if (take(':')) {
      node.type = Type::bytes;
      closing = 1;
      read = bytes();
    } else if (starts_key(ascii_lower(first))) {
      node.type = Type::token;
      opening = 0;
      out_ += take_while(continues_token);
    } else if (rest_.starts_with("?0") || rest_.starts_with("?1")) {
      out_ += rest_.substr(0, 2);
      rest_.remove_prefix(2);
    } else if (take('@')) {
      out_ += '@';
      read = number(node) && (node.type == Type::integer || fail(msg::sf_bad_date()));
      node.type = Type::date;
    } else if (take('%') && take('"')) {
      node.type = Type::display_string;
      opening = 2;
      closing = 1;
      read = display_string();
    } else {
      read = fail(msg::sf_bad_value());
    }
    if (read) {
      node.text = since(start);
      node.value = node.text.substr(opening, node.text.size() - opening - closing);
    }
    return read;
  }

  bool number(Node& node) {
    const bool negative = take('-');
    std::string_view whole = take_while(is_digit);
    const bool decimal = take('.');
    std::string_view fraction = decimal ? take_while(is_digit) : "0";
    if (whole.empty() || whole.size() > (decimal ? 12U : 15U) || fraction.empty() ||
        fraction.size() > 3) {
      return fail(msg::sf_bad_number());
    }
    whole.remove_prefix(std::min(whole.find_first_not_of('0'), whole.size() - 1));
    while (fraction.size() > 1 && fraction.ends_with('0')) {
      fraction.remove_suffix(1);
    }
    append(out_, negative && (whole != "0" || fraction != "0") ? "-" : "", whole);
    if (decimal) {
      append(out_, '.', fraction);
    }
    node.type = decimal ? Type::decimal : Type::integer;
    return true;
  }

  bool string() {
    for (std::size_t at = 1; at < rest_.size() && is_printable(rest_[at]); ++at) {
      if (rest_[at] == '"') {
        out_ += rest_.substr(0, at + 1);
        rest_.remove_prefix(at + 1);
        return true;
      }
      if (rest_[at] == '\\' && (++at == rest_.size() || !contains("\\\"", rest_[at]))) {
        break;
      }
    }
    return fail(msg::sf_bad_string());
  }

  bool bytes() {
    const std::string_view encoded = rest_.substr(0, rest_.find(':'));
    rest_.remove_prefix(encoded.size());
    result_.scratch_.resize(encoded.size());
    const auto decoded = decode_base64(encoded, result_.scratch_);
    if (!decoded || !take(':')) {
      return fail(msg::sf_bad_bytes());
    }
    out_ += ':';
    append_base64(out_, *decoded);
    out_ += ':';
    return true;
  }

  bool display_string() {
    const std::string_view encoded =
        take_while([](char letter) { return is_printable(letter) && letter != '"'; });
    result_.scratch_.resize(encoded.size());
    const auto decoded = percent_decode(encoded, false, result_.scratch_.data());
    bool sound = decoded && is_utf8(*decoded) && take('"');
    for (std::size_t at = 0; sound && at < encoded.size(); ++at) {
      sound = encoded[at] != '%' || encoded.substr(at, 3).find_first_of("ABCDEF") > 2;
    }
    if (!sound || !decoded) {
      return fail(msg::sf_bad_display_string());
    }
    out_ += "%\"";
    for (const char letter : *decoded) {
      if (is_printable(letter) && letter != '%' && letter != '"') {
        out_ += letter;
      } else {
        append(out_, '%', to_hex({&letter, 1}));
      }
    }
    out_ += '"';
    return true;
  }

  Dictionary& result_;
  std::string& out_;
  std::string_view rest_;
};

Message Dictionary::parse(std::string_view field) {
  members_.clear();
  items_.clear();
  parameters_.clear();
  canonical_.clear();
  if (field.size() > kLongestField) {
    return msg::sf_too_long();
  }
  // Nodes point into this text, so it must never move. Nothing grows more than "a" does, to "a?1".
  if (const std::size_t most = 3 * field.size() + 2; canonical_.capacity() < most) {
    canonical_.reserve(most);
  }
  Parser parser(*this, field);
  if (!parser.dictionary()) {
    members_.clear();
  }
  return std::move(parser.problem);
}

const Node* find(std::span<const Node> nodes, std::string_view key) {
  const auto found = std::ranges::find(nodes, key, &Node::key);
  return found == nodes.end() ? nullptr : &*found;
}

void unescape(const Node& string, std::string& out) {
  out.clear();
  for (std::string_view rest = string.value; !rest.empty();) {
    out += take_until(rest, '\\');
    out += rest.substr(0, 1);
    rest.remove_prefix(rest.empty() ? 0 : 1);
  }
}

bool append_string(std::string& out, std::string_view text) {
  out += '"';
  for (const char letter : text) {
    append(out, letter == '"' || letter == '\\' ? "\\" : "", letter);
  }
  out += '"';
  return std::ranges::all_of(text, is_printable);
}

}  // namespace saltgate::sf
