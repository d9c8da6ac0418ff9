#include "config/file/yaml_tree.hpp"

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>
#include <utility>

#include "config/error.hpp"
#include "text/spelling.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

/// YAML lets no plain value start with `@`, but Maven's placeholders do. While yaml-cpp reads, this
/// noncharacter (U+FDD0) stands in for it.
constexpr std::string_view kAtSign = "\xEF\xB7\x90";

/// On some stray punctuation yaml-cpp yields empty documents for ever.
constexpr std::size_t kMostDocuments = 1000;

class TreeBuilder final : public YAML::EventHandler {
 public:
  explicit TreeBuilder(std::string_view file) : file_(file) {}

  std::vector<NodePtr> take_documents() { return std::move(documents_); }

  void OnDocumentStart(const YAML::Mark& mark) override {
    if (documents_.size() == kMostDocuments) {
      throw YAML::ParserException(mark, "stray punctuation");
    }
    anchors_.clear();
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    finish({.line = mark.line + 1}, anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) {
      throw YAML::ParserException(mark, "an alias stands inside its own anchor");
    }
    found->second->aliased = true;
    attach(found->second);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    finish({.kind = YamlNode::Kind::text,
            .line = mark.line + 1,
            .text = replace_all(value, kAtSign, "@"),
            .plain = tag == "?",
            .tagged = tag != "?" && tag != "!" && !tag.starts_with("tag:yaml.org,2002:")},
           anchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({{.kind = YamlNode::Kind::list, .line = mark.line + 1}, anchor});
  }
  void OnSequenceEnd() override { close(); }

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({{.kind = YamlNode::Kind::map, .line = mark.line + 1}, anchor});
  }
  void OnMapEnd() override { close(); }

 private:
  /// A list or map whose end has not come yet. A map's `items` are its keys and values in turn.
  struct Open {
    YamlNode node;
    YAML::anchor_t anchor;
  };

  void close() {
    Open closed = std::move(open_.back());
    open_.pop_back();
    if (closed.node.kind == YamlNode::Kind::map) {
      closed.node.entries = pair_up(std::exchange(closed.node.items, {}));
    }
    finish(std::move(closed.node), closed.anchor);
  }

  [[nodiscard]] std::vector<Entry> pair_up(const std::vector<NodePtr>& items) const {
    std::vector<Entry> entries;
    std::vector<NodePtr> merged;
    for (std::size_t index = 0; index + 1 < items.size(); index += 2) {
      const YamlNode& key = *items[index];
      const NodePtr& value = items[index + 1];
      if (!key.plain || key.text != "<<") {
        entries.push_back({key.text, key.line, value});
        continue;
      }
      for (const NodePtr& map :
           value->kind == YamlNode::Kind::list ? value->items : std::vector{value}) {
        if (map->kind != YamlNode::Kind::map) {
          throw ConfigError(file_, key.line, "`<<` merges maps; give it an alias of one");
        }
        merged.push_back(map);
      }
    }
    for (const NodePtr& map : merged) {
      add_missing(entries, map->entries);
    }
    return entries;
  }

  static void add_missing(std::vector<Entry>& entries, const std::vector<Entry>& defaults) {
    std::set<std::string> present;
    for (const Entry& entry : entries) {
      present.insert(relaxed(entry.key));
    }
    for (const Entry& entry : defaults) {
      if (!present.contains(relaxed(entry.key))) {
        entries.push_back(entry);
      }
    }
  }

  void finish(YamlNode node, YAML::anchor_t anchor) {
    const auto shared = std::make_shared<YamlNode>(std::move(node));
    if (anchor != YAML::NullAnchor) {
      anchors_[anchor] = shared;
    }
    attach(shared);
  }

  void attach(const NodePtr& node) {
    (open_.empty() ? documents_ : open_.back().node.items).push_back(node);
  }

  std::string_view file_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, std::shared_ptr<YamlNode>> anchors_;
  std::vector<NodePtr> documents_;
};

std::string explain(const YAML::Exception& error) {
  // Whatever yaml-cpp quotes from the text comes after a colon, and may be part of a secret.
  const std::string cause = error.msg.substr(0, error.msg.find(':'));
  std::string_view cure = "check the indentation, and quote values that hold punctuation";
  if (cause == YAML::ErrorMsg::EOF_IN_SCALAR) {
    cure = "close the quote that was opened on or above this line";
  } else if (cause == YAML::ErrorMsg::END_OF_MAP_FLOW || cause == YAML::ErrorMsg::END_OF_SEQ_FLOW) {
    cure = R"(close every [ and {, and inside them quote values such as "${NAME}" and "/a/{id}")";
  } else if (cause.starts_with("unknown escape")) {
    cure = "put a value that holds a backslash in single quotes";
  }
  return concat(kNotYaml, " (", cause, "); ", cure);
}

/// yaml-cpp lets some of these through, and names no useful cause for the rest.
void refuse_bad_line_starts(std::string_view text, std::string_view file) {
  for (int line = 1; !text.empty(); ++line) {
    const std::string_view row = take_until(text, '\n');
    const std::string_view content = trim(row);
    if (row.starts_with('\t') && !content.empty() && !content.starts_with('#')) {
      throw ConfigError(file, line, "YAML cannot be indented with tabs; use spaces");
    }
    if (row.starts_with("```")) {
      throw ConfigError(file, line, "a Markdown code fence is not YAML; remove this line");
    }
  }
}

}  // namespace

std::vector<NodePtr> parse_yaml(std::string_view text, std::string_view file) {
  refuse_bad_line_starts(text, file);
  // yaml-cpp overlooks a quote that is never closed if the text ends with a line break.
  std::istringstream stream(replace_all(text, "@", kAtSign) + "\n#");
  TreeBuilder builder(file);
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    const int last_line =
        1 + static_cast<int>(std::ranges::count(text.substr(0, text.find_last_not_of('\n')), '\n'));
    throw ConfigError(file, std::clamp(error.mark.line + 1, 1, last_line), explain(error));
  }
  return builder.take_documents();
}

}  // namespace saltgate::config
