#include "config/file/value.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "config/file/pasted_text.hpp"
#include "config/file/text_file.hpp"
#include "text/encoding.hpp"
#include "text/spelling.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

std::string path_to(std::string_view block, std::string_view key) {
  return concat(block, block.empty() ? "" : ".", key);
}

NodePtr share(YamlNode node) {
  return std::make_shared<const YamlNode>(std::move(node));
}

/// What lies above `line` is only borrowed, through an alias.
bool holds_used_anchor(const YamlNode& node, int line) {
  const auto holds = [&](const NodePtr& part) { return holds_used_anchor(*part, line); };
  return node.line >= line && (node.aliased || std::ranges::any_of(node.items, holds) ||
                               std::ranges::any_of(node.entries, holds, &Entry::value));
}

}  // namespace

bool is_plain_key(std::string_view key) {
  return is_made_of(key, "-_");
}

Value::Value(const Source& source, const NodePtr& root)
    : source_(&source), node_(root), line_(root->line) {}

Value Value::with(NodePtr node, int line) const {
  Value other = *this;
  other.node_ = std::move(node);
  other.line_ = line;
  other.dotted_ = false;
  return other;
}

void Value::fail(std::string_view problem) const {
  throw ConfigError(source_->file, line_, concat(path_, path_.empty() ? "" : ": ", problem));
}

void Value::check(std::string_view problem) const {
  if (!problem.empty()) {
    fail(problem);
  }
}

void Value::note_lookalike(std::string_view character) const {
  if (!character.empty()) {
    source_->lookalikes.emplace(line_, character);
  }
}

std::string Value::text() const {
  if (node_->plain) {
    note_lookalike(stray_quote(node_->text));
  }
  return prose();
}

bool Value::is_template() const {
  return holds_used_anchor(*node_, line_);
}

std::string Value::prose() const {
  if (is_null()) {
    fail("has no value; give it one (in quotes, if it is `null` or starts with `#` or `&`)");
  }
  if (node_->kind != YamlNode::Kind::text) {
    fail("must be a single value; put it in quotes if it holds `: ` or starts with `[` or `{`");
  }
  const std::string& written = node_->text;
  if (expanded_) {
    return written;
  }
  if (node_->tagged) {
    fail("YAML reads a leading `!` as a tag; put the value in quotes");
  }
  if (is_undecoded(written) || !is_utf8(written)) {
    fail(kUndecodedProblem);
  }
  if (node_->plain && written.size() > 2 && written.starts_with('@') && written.ends_with('@')) {
    fail("is a Maven placeholder that no build has filled in; write the value, or `${NAME}`");
  }
  return placed([&] { return expand_placeholders(written, source_->environment); });
}

std::vector<Value> Value::items() const {
  if (node_->kind == YamlNode::Kind::text) {
    return {*this};
  }
  if (node_->kind == YamlNode::Kind::map) {
    return indexed_items();
  }
  std::vector<Value> items;
  items.reserve(node_->items.size());
  for (const NodePtr& item : node_->items) {
    items.push_back(with(item, item->line));
  }
  return items;
}

// Spring also writes a list as `name[0]`, `name[1]` and so on.
std::vector<Value> Value::indexed_items() const {
  std::vector<Value> items;
  for (Value member : members()) {
    member.path_ = path_;
    const auto same = std::ranges::find(items, member.key_, &Value::key_);
    if (same != items.end()) {
      *same = same->joined_with(member);
    } else if (member.key_ == concat("[", std::to_string(items.size()), "]")) {
      items.push_back(member);
    } else {
      fail("must be a list; start each item with `- `");
    }
  }
  return items;
}

std::vector<Value> Value::words() const {
  std::vector<Value> words;
  for (const Value& item : items()) {
    for (std::string& word : model::split_list(item.text())) {
      words.push_back(
          with(share({.kind = YamlNode::Kind::text, .text = std::move(word)}), item.line_));
      words.back().expanded_ = true;
    }
  }
  return words;
}

std::vector<Value> Value::members() const {
  if (!is_null() && node_->kind != YamlNode::Kind::map) {
    fail("expected `key: value` lines here; check the indentation, and the space after each colon");
  }
  std::vector<Value> members;
  for (const Entry& entry : node_->entries) {
    Value member = with(entry.value, entry.line);
    const std::size_t end = entry.key.find_first_of(".[", 1);
    member.key_ = entry.key.substr(0, end);
    member.path_ = path_to(path_, member.key_);
    if (end != std::string::npos) {
      const std::string rest = entry.key.substr(entry.key[end] == '.' ? end + 1 : end);
      member.node_ =
          share({.kind = YamlNode::Kind::map, .entries = {{rest, entry.line, entry.value}}});
      member.dotted_ = true;
    }
    members.push_back(std::move(member));
  }
  return members;
}

Value Value::joined_with(const Value& later) const {
  const bool both_blocks =
      node_->kind == YamlNode::Kind::map && later.node_->kind == YamlNode::Kind::map;
  if (!both_blocks || (!dotted_ && !later.dotted_)) {
    later.fail(concat("is set twice, here and on line ", std::to_string(line_), "; keep one"));
  }
  YamlNode both = *node_;
  both.entries.insert(both.entries.end(), later.node_->entries.begin(), later.node_->entries.end());
  Value joined = with(share(std::move(both)), line_);
  joined.dotted_ = dotted_ && later.dotted_;
  return joined;
}

void Value::read(std::span<const Field> fields, const ForeignTest& is_foreign) const {
  std::vector<std::optional<Value>> found(fields.size());
  for (Value member : members()) {
    const std::string key = relaxed(member.key_);
    const auto field =
        std::ranges::find(fields, key, [](const Field& each) { return relaxed(each.name); });
    if (field != fields.end()) {
      member.path_ = path_to(path_, field->name);
      std::optional<Value>& slot = found[field - fields.begin()];
      slot = slot ? slot->joined_with(member) : member;
      continue;
    }
    if (!is_foreign || !is_foreign(member)) {
      reject_member(member, fields);
    }
  }
  for (std::size_t index = 0; index < fields.size(); ++index) {
    if (found[index]) {
      fields[index].read(*found[index]);
    }
  }
}

void Value::reject_member(const Value& member, std::span<const Field> fields) const {
  std::vector<std::string_view> names;
  names.reserve(fields.size());
  for (const Field& field : fields) {
    names.push_back(field.name);
  }
  const Nearest near = nearest(member.key_, names);
  const Value place = with(node_, member.line_);
  // In `{secret-key: a,b}` and `{secret-key:a.b}` a piece of the secret has become a key.
  const bool has_value =
      !(member.dotted_ ? member.node_->entries.front().value->kind == YamlNode::Kind::null
                       : member.is_null());
  if (is_plain_key(member.key_) && (has_value || near.distance <= 2)) {
    place.fail(
        concat("unknown key `", member.key_, "`; the nearest valid key is `", near.name, "`"));
  }
  place.fail(concat("unknown key; the nearest valid key is `", near.name,
                    "`. Indent with plain spaces, put a space after each colon, and inside { } "
                    "quote values that hold commas"));
}

}  // namespace saltgate::config
