#pragma once

#include <array>
#include <span>
#include <string>

#include "core/check.hpp"
#include "core/request/parameters.hpp"
#include "saltgate/declared_scheme.hpp"
#include "text/encoding.hpp"

// Turns sorted parameters into the text that is signed. Signing and verifying both come here.
namespace saltgate {

/// How clients percent-encode, the commonest first.
/// None leaves '+', '%', '&' or '=' bare, so no two of them give one text for different values.
inline constexpr std::array kClientEncoders = {
    kRfc3986,
    PercentEncoder("-_.~", true),        // Go; Python's quote_plus
    PercentEncoder("-_.*", true),        // Java; Rust's form_urlencoded
    PercentEncoder("-_.", true),         // PHP
    PercentEncoder("-_.~*!'()", false),  // JavaScript's encodeURIComponent
    PercentEncoder("-_.~/", false),      // Python's quote
    PercentEncoder("-_.*!()", true),     // C#'s WebUtility.UrlEncode
    PercentEncoder("", false),
};

/// How pairs are written where that is not `name=value` joined by `&`.
struct PairStyle {
  std::string between;
  std::string after;
  std::string join;
  /// The characters, in `between` and in the other two, that show where a name and a value end.
  std::string name_ends;
  std::string value_ends;
};

/// How one family of clients writes its parameters.
struct Dialect {
  /// `falsy` is what PHP's `array_filter` drops: "", "0", zero and `false`.
  using Skip = DeclaredScheme::Skip;

  Skip skip = Skip::none;
  /// Null where nothing is encoded.
  const PercentEncoder* encoder = nullptr;
  bool true_as_one = false;
  bool trims_final_ampersands = false;
  bool java_numbers = false;
  bool upper_case_hex = false;
  /// Null for `name=value` joined by `&`.
  const PairStyle* style = nullptr;
  /// Arrays of scalars are signed, once `Parameters::join_arrays` has given them a text.
  bool joins_arrays = false;
};

bool is_signed(const Parameter& parameter, const Dialect& dialect);

/// Replaces `out` with the signed parameters in the dialect's style.
void write_pairs(std::string& out, std::span<const Parameter> parameters, const Dialect& dialect);

/// Whether a name or a nonce, written unencoded, could be read as ending early.
bool holds_separator(std::string_view text, const PairStyle* style);

/// What a message calls those separators.
Message separators_of(const Dialect& dialect);

/// Refuses names that would make the written text stand for other parameters too.
Check check_names(std::span<const Parameter> parameters, const Dialect& dialect);

/// Refuses content that could change without changing the written text. `body_hashed` says that
/// the body is signed whole as well.
Check check_covered(const Parameters& parameters, const Dialect& dialect, bool body_hashed = false);

/// Refuses what not even a content digest covers.
Check check_no_files(const Parameters& parameters);

/// What a request holds that dialects disagree on, so that each distinct text is hashed only once.
class Quirks {
 public:
  explicit Quirks(std::span<const Parameter> parameters);
  [[nodiscard]] bool written_alike(const Dialect& first, const Dialect& second) const;

 private:
  std::string punctuation_;
  bool empty_ = false;
  bool falsy_ = false;
  bool true_ = false;
  bool final_ampersand_ = false;
  bool decimal_ = false;
};

}  // namespace saltgate
