#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "core/check.hpp"
#include "core/request/body_type.hpp"
#include "saltgate/policy.hpp"
#include "text/text_arena.hpp"

namespace saltgate {

/// A decoded name and value from a query, a form or the top level of a JSON object.
struct Parameter {
  enum class Kind : std::uint8_t { text, number, boolean, null, nested, file };

  std::string_view name;
  /// A number's text as sent. Empty for `null` and a file, and for `nested` unless asked for.
  std::string_view value;
  Kind kind = Kind::text;
  bool in_body = false;
  /// A `nested` array of scalars, whose value is their texts joined by commas.
  bool joined = false;
  /// Its place in the request, which keeps sorting stable.
  std::uint32_t position = 0;
};

/// Which bodies a scheme signs.
enum class BodyReading {
  /// Forms and multipart; any other body is uncovered.
  forms,
  /// JSON too; any other body is refused.
  forms_and_json,
  /// The same, and nested values keep their text.
  with_nested_text,
};

constexpr bool reads(BodyReading reading, const BodyType& type) {
  using Kind = BodyType::Kind;
  return type.kind == Kind::form || type.kind == Kind::multipart ||
         (reading != BodyReading::forms && type.kind != Kind::absent);
}

/// Refuses a body that, by its headers alone, cannot give parameters.
Check check_readable(const BodyType& type);

/// A request's query and body, merged and sorted. They point into the request, or into this object.
class Parameters {
 public:
  /// Replaces the contents. After a refusal, what was read before it can still be found.
  Check read(std::string_view query, std::string_view body, const BodyType& type,
             BodyReading reading, const Policy& limits);
  void clear();
  /// Gives the arrays of scalars in the `body` that was read their `joined` text. False if there
  /// are none.
  bool join_arrays(std::string_view body, const Policy& limits);

  /// Sorted by the bytes of the name, then in the order sent.
  [[nodiscard]] std::span<const Parameter> all() const { return list_; }
  [[nodiscard]] bool has_nested() const;
  /// Whether there is a body that gave no parameters and so is not signed.
  [[nodiscard]] bool body_uncovered() const { return body_uncovered_; }

  [[nodiscard]] std::size_t held_bytes() const {
    return list_.capacity() * sizeof(Parameter) + arena_.held_bytes();
  }

  /// The first of that name, or null.
  [[nodiscard]] const Parameter* find(std::string_view name) const;
  /// A signing field's text: empty if it is absent, and refused if it is given twice.
  Check read_field(std::string_view name, std::string_view& value) const;
  void remove(std::string_view name);
  /// Sorts in one more text, which must outlive its use here.
  void insert(std::string_view name, std::string_view value);

 private:
  Check add_form(std::string_view form, bool in_body, std::size_t most);
  Check add_json(std::string_view body, BodyReading reading, const Policy& limits);
  Check add_body(std::string_view body, const BodyType& type, BodyReading reading,
                 const Policy& limits);
  Check merge();
  bool decode(std::string_view& text);

  std::vector<Parameter> list_;
  TextArena arena_;
  bool body_uncovered_ = false;
  bool body_is_json_ = false;
  bool arrays_joined_ = false;
};

/// Appends the parts of a `multipart/form-data` body, pointing into it, and stops once `parts` is
/// longer than `most`. `attributes` is the rest of the `Content-Type`. Whatever another parser
/// might split or name differently is refused.
Check read_multipart(std::string_view body, std::string_view attributes, std::size_t most,
                     std::vector<Parameter>& parts);

}  // namespace saltgate
