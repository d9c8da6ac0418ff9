#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace saltgate {

/// Appends a JSON string. Bytes that are not UTF-8 become U+FFFD.
void append_json_string(std::string& out, std::string_view text);

/// Appends a JSON object to a buffer that the caller reuses. Unlike a JSON tree it keeps a number's
/// own text, and allocates nothing.
class JsonObjectWriter {
 public:
  explicit JsonObjectWriter(std::string& out) : out_(out) { out_ += '{'; }

  JsonObjectWriter& text(std::string_view name, std::string_view value);
  JsonObjectWriter& number(std::string_view name, std::int64_t value);
  /// `json` must be valid JSON already.
  JsonObjectWriter& raw(std::string_view name, std::string_view json);
  JsonObjectWriter& flag(std::string_view name, bool value) {
    return raw(name, value ? "true" : "false");
  }
  /// Returns the whole buffer.
  const std::string& close() { return out_ += '}'; }

 private:
  void begin_member(std::string_view name);

  std::string& out_;
  bool first_ = true;
};

/// A writer for one expression, with which its buffer ends: `return json_object().text(…).close()`.
inline JsonObjectWriter json_object(std::string&& buffer = {}) {
  return JsonObjectWriter(buffer);
}

/// `write(out, item)` appends the JSON of one item.
template <typename Items, typename Write>
std::string json_array(const Items& items, Write write) {
  std::string out = "[";
  for (const auto& item : items) {
    out += out.size() > 1 ? "," : "";
    write(out, item);
  }
  return out + ']';
}

}  // namespace saltgate
