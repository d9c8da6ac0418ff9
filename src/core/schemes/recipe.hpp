#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/schemes/canonical.hpp"
#include "core/schemes/text_template.hpp"
#include "messages/diagnosis.hpp"
#include "saltgate/algorithm.hpp"

// The terms in which a scheme tells `explain` how its clients sign, and how they go wrong.
namespace saltgate::explain {

struct Mistake {
  /// Stable; docs/reference/explain.md lists them.
  std::string id;
  Message cause;
  Message cure;
};

enum class Finding {
  /// The route is open, or the request failed before its signature could be looked at.
  unchecked,
  right,
  /// The mistakes reproduce it.
  explained,
  /// No known mistake, or pair of them, reproduces it.
  unexplained,
  /// The same so far, but the search ran out of work.
  cut_short,
};

struct SignatureDiagnosis {
  Finding signature = Finding::unchecked;
  std::string algorithm;
  /// With `<secret>` for the secret, and cut short if it is long.
  std::string string_to_sign;
  /// The same, for what the client signed instead.
  std::string client_signed;
  std::vector<Mistake> mistakes;
};

enum class Numbers {
  as_sent,
  /// What the `header` scheme accepts: Java's layout of the very digits that were sent.
  java_text,
  /// The rest pass through a double. Python and Java leave integers alone, and Gson does not.
  javascript,
  python,
  java,
  gson,
};

/// How one client, right or wrong, makes a signature.
struct Recipe {
  enum class Order { bytes, sent, body_first, lower_case, upper_case, natural, pairs, descending };
  enum class Nested { left_out, compact, spaced, spaced_ascii };
  enum class Charset { as_sent, to_gbk, from_gbk };
  struct Booleans {
    std::string_view yes = "true";
    std::string_view no = "false";
  };
  struct NumberStyle {
    Numbers layout = Numbers::as_sent;
    /// Text that reads as a decimal is respelled too.
    bool in_text = false;
  };

  TextTemplate text;
  Algorithm algorithm = Algorithm::md5;
  std::string_view secret;
  std::string_view after_secret;
  std::string path;
  std::string time;
  /// The parameter that holds `time`, if one does.
  std::optional<std::string_view> time_field;
  std::string_view body_hash;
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
  Booleans booleans;
  NumberStyle numbers;
};

inline Recipe in_dialect(Recipe recipe, const Dialect& dialect) {
  recipe.keeps_empty = dialect.skip == Dialect::Skip::none;
  recipe.keeps_zero = dialect.skip != Dialect::Skip::falsy;
  recipe.encoder = dialect.encoder;
  recipe.booleans.yes = dialect.true_as_one ? "1" : "true";
  recipe.trims_final_ampersands = dialect.trims_final_ampersands;
  recipe.numbers.layout = dialect.java_numbers ? Numbers::java_text : Numbers::as_sent;
  if (dialect.style != nullptr) {
    recipe.style = *dialect.style;
  }
  return recipe;
}

/// A known mistake, as a small change to a recipe.
struct Change {
  /// What it changes. No client has two changes of one aspect.
  enum class Aspect {
    algorithm,
    order,
    encoding,
    escapes,
    empty,
    zero,
    null,
    booleans,
    numbers,
    nested,
    sources,
    signature,
    path,
    text,
    style,
    secret,
    secret_end,
    charset,
    time,
    scheme,
  };

  Aspect aspect;
  Mistake mistake;
  std::function<void(Recipe&)> apply;
};

/// What a scheme gives the general search.
struct Recipes {
  /// One for each way of signing that it accepts, without the secret. The first is the one to show.
  std::vector<Recipe> accepted;
  /// Its clients' own mistakes, which are tried after the general ones.
  std::vector<Change> mistakes;
  /// The signature is written in Base64, not hex.
  bool base64 = false;
};

/// The right fields, with the formula of another scheme or route.
inline Change other_formula(const Message& name, std::function<void(Recipe&)> apply) {
  return {Change::Aspect::scheme,
          {"other_scheme", msg::mistake_formula(name), msg::cure_formula()},
          std::move(apply)};
}

inline Mistake retired_secret() {
  return {"retired_secret", msg::mistake_retired_secret(), msg::cure_retired_secret()};
}

inline Mistake padded_secret(std::string_view end) {
  return {"secret_newline",
          end == " " ? msg::mistake_secret_ends_in_space() : msg::mistake_secret_ends_in_newline(),
          msg::cure_trim_secret()};
}

}  // namespace saltgate::explain
