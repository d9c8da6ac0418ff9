#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace saltgate::config {

struct YamlNode;
using NodePtr = std::shared_ptr<const YamlNode>;

struct Entry {
  std::string key;
  int line;
  NodePtr value;
};

/// A piece of a YAML document, with aliases and merge keys resolved. Scalars stay text, and a
/// map keeps a repeated key, for its reader to refuse.
struct YamlNode {
  enum class Kind { null, text, list, map };

  Kind kind = Kind::null;
  int line = 0;
  std::string text;
  /// Written without quotes.
  bool plain = false;
  /// It has a tag (`!name`), which the text has lost.
  bool tagged = false;
  /// An alias refers to it.
  bool aliased = false;
  std::vector<NodePtr> items;
  std::vector<Entry> entries;
};

/// How the message for a syntax error begins.
inline constexpr std::string_view kNotYaml = "this is not valid YAML";

/// The documents of a decoded text. Throws ConfigError, which quotes nothing of the text.
std::vector<NodePtr> parse_yaml(std::string_view text, std::string_view file);

}  // namespace saltgate::config
