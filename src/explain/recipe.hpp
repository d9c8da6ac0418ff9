#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/schemes/declared/text_template.hpp"
#include "core/schemes/scheme.hpp"
#include "explain/spelling.hpp"
#include "explain/text.hpp"

namespace saltgate::explain {

/// How one client, right or wrong, makes a signature.
struct Recipe {
  enum class Order { bytes, sent, body_first, lower_case, upper_case, natural, pairs, descending };
  enum class Nested { left_out, compact, spaced, spaced_ascii };
  enum class Charset { as_sent, to_gbk, from_gbk };

  TextTemplate text;
  Algorithm algorithm = Algorithm::md5;
  std::string_view secret;
  std::string_view after_secret;
  std::string path;
  std::string time;
  /// The parameter that holds `time`, if one does.
  std::optional<std::string_view> time_field;
  Charset charset = Charset::as_sent;

  // Which parameters are signed.
  bool with_query = true;
  bool with_body = true;
  /// Those that the scheme does not read.
  bool with_unread = false;
  bool keeps_empty = true;
  bool keeps_zero = true;
  std::optional<std::string_view> null_as;
  std::optional<std::string_view> signature_as;
  Nested nested = Nested::left_out;

  // How they are written.
  Order order = Order::bytes;
  PairStyle style{.between = "=", .join = "&"};
  bool trims_final_ampersands = false;
  const PercentEncoder* encoder = nullptr;
  bool encodes_twice = false;
  bool lower_case_escapes = false;
  std::string_view true_as = "true";
  std::string_view false_as = "false";
  Numbers numbers = Numbers::as_sent;
  /// Text that reads as a decimal is respelled too.
  bool numbers_in_text = false;
};

/// One recipe for each way of signing that the scheme accepts; none if it has no recipes.
std::vector<Recipe> accepted_recipes(const Inspection& inspection, const Scheme& scheme,
                                     const App& app);

/// Follows recipes for one request, whose credentials have been read.
class RecipeWriter {
 public:
  explicit RecipeWriter(const Inspection& inspection);

  std::string string_to_sign(const Recipe& recipe);
  /// About how many bytes `string_to_sign` goes through.
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  struct Field : Parameter {
    bool in_query = false;
    bool unread = false;
    bool is_signature = false;
  };

  [[nodiscard]] static bool is_signed(const Field& field, const Recipe& recipe);
  [[nodiscard]] std::vector<const Field*> choose(const Recipe& recipe) const;
  std::string pairs(const Recipe& recipe);
  void append_text(std::string& out, std::string_view text, const Recipe& recipe);
  std::string recode(std::string_view text, Recipe::Charset charset);

  const Inspection& inspection_;
  /// With nested text, and whatever body can be read.
  Parameters everything_;
  /// Sorted by name.
  std::vector<Field> fields_;
  std::size_t size_ = 0;
  Transcoder to_gbk_{"UTF-8", "GBK"};
  Transcoder from_gbk_{"GBK", "UTF-8"};
};

}  // namespace saltgate::explain
