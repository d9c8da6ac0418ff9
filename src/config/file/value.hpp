#pragma once

#include <functional>
#include <initializer_list>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "config/error.hpp"
#include "config/file/environment.hpp"
#include "config/file/yaml_tree.hpp"
#include "model/values/parse.hpp"

namespace saltgate::config {

/// Where values come from. It outlives them.
struct Source {
  std::string file;
  Environment environment;
  /// By line, the first look-alike of ASCII that was read as it stands and may be a typo.
  mutable std::map<int, std::string> lookalikes;
};

class Value;

/// A key that a block may hold, and what to do with its value.
struct Field {
  std::string_view name;
  std::function<void(const Value&)> read;
};

/// A value of the file that knows its place. Whatever is not as asked throws ConfigError, which
/// names the place but never repeats the value: a typo can put a secret anywhere.
class Value {
 public:
  /// Says whether a key that is not a field belongs to another program, and may be skipped.
  using ForeignTest = std::function<bool(const Value& member)>;

  /// A document.
  Value(const Source& source, const NodePtr& root);

  /// The last part of the path, as it was spelled.
  [[nodiscard]] const std::string& key() const { return key_; }
  /// "sign.local-apps.app-code", without list positions.
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::string& file() const { return source_->file; }
  [[nodiscard]] int line() const { return line_; }
  [[nodiscard]] bool is_null() const { return node_->kind == YamlNode::Kind::null; }
  [[nodiscard]] bool is_quoted() const { return !node_->plain; }

  [[noreturn]] void fail(std::string_view problem) const;
  /// Fails if there is a problem.
  void check(std::string_view problem) const;
  /// Has the character, if one is named, warned of.
  void note_lookalike(std::string_view character) const;

  /// The text, with placeholders replaced.
  [[nodiscard]] std::string text() const;
  /// The same for a name that people read, where curly quotes are no typo.
  [[nodiscard]] std::string prose() const;

  /// Whether it defines an anchor that the file uses.
  [[nodiscard]] bool is_template() const;

  /// `action()`, adding the place to the error that it throws.
  template <typename Action>
  auto placed(const Action& action) const {
    try {
      return action();
    } catch (const model::ValueError& error) {
      fail(error.in_file);
    }
  }

  /// The same for `parser(text(), more...)`.
  template <typename Parser>
  auto parse(Parser parser, const auto&... more) const {
    return placed([&] { return parser(text(), more...); });
  }

  /// A list's items. A lone text is a list of one, and no value an empty list.
  [[nodiscard]] std::vector<Value> items() const;
  /// The same, with each item split at commas.
  [[nodiscard]] std::vector<Value> words() const;

  /// A block's entries as they stand. The entry `a.b: 1` is `a` with the value `{b: 1}`.
  [[nodiscard]] std::vector<Value> members() const;

  /// Reads a block: calls the fields that it holds, in the order given here.
  void read(std::span<const Field> fields, const ForeignTest& is_foreign = {}) const;
  void read(std::initializer_list<Field> fields, const ForeignTest& is_foreign = {}) const {
    read(std::span(fields.begin(), fields.size()), is_foreign);
  }

 private:
  [[nodiscard]] Value with(NodePtr node, int line) const;
  [[nodiscard]] Value joined_with(const Value& later) const;
  [[nodiscard]] std::vector<Value> indexed_items() const;
  [[noreturn]] void reject_member(const Value& member, std::span<const Field> fields) const;

  const Source* source_;
  NodePtr node_;
  std::string key_;
  std::string path_;
  int line_;
  /// Its key went on after a dot, so other keys may add to the same block.
  bool dotted_ = false;
  /// Its placeholders have been replaced already.
  bool expanded_ = false;
};

/// A field's reader that stores `convert(value)` in `target`.
template <typename Target, typename Convert>
auto into(Target& target, Convert convert) {
  return [&target, convert](const Value& value) { target = std::invoke(convert, value); };
}

/// A field's reader for a nested block, whose keys are `fields`.
inline auto block_of(std::vector<Field> fields) {
  return [fields = std::move(fields)](const Value& block) { block.read(fields); };
}

/// Whether a key is safe to repeat in a message: a mere word, and not a stray piece of a value.
bool is_plain_key(std::string_view key);

}  // namespace saltgate::config
