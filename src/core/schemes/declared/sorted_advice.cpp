#include <algorithm>

#include "core/schemes/declared/declaration.hpp"
#include "core/schemes/declared/sorted_scheme.hpp"
#include "core/schemes/header/header_scheme.hpp"
#include "core/schemes/recipe.hpp"
#include "messages/diagnosis.hpp"
#include "messages/verification.hpp"

// What a sorted scheme tells people: its warnings, and how its clients sign or go wrong.
namespace saltgate {

Weaknesses weaknesses_of(const DeclaredScheme& declared, std::span<const Route> routes,
                         std::span<const App> apps) {
  const SortedRule rule = rule_of(declared);
  const bool is_clear = Boundaries(rule).are_clear();
  const bool is_lax = std::ranges::any_of(routes, [&](const Route& route) {
    return route.enabled && std::ranges::count(route.schemes, declared.name) != 0 &&
           !route.strict.value_or(route.level == Level::high);
  });
  return {
      {rule.algorithm == Algorithm::md5 || rule.algorithm == Algorithm::sha1, 1,
       "scheme_weak_algorithm",
       "MD5 and SHA-1 are broken hashes. Where clients allow it, use an hmac- algorithm."},
      {!is_clear, 2, "scheme_values_can_slide",
       "Nothing shows where each value ends, so an intercepted request can be cut up differently "
       "before it arrives: `a=1&b=2` may become `a=1b2`. Where clients allow it, add separators."},
      {is_lax && !rule.text.has(TextTemplate::Slot::params), 3, "scheme_query_unsigned",
       "The template has no {params}, so the query can be changed. `strict: true` refuses one."},
      {is_lax && !rule.text.has(TextTemplate::Slot::body_sha256), 4, "scheme_body_uncovered",
       "The template has no {body-sha256}, so whatever gives no parameter, such as nested JSON "
       "or a file, can be changed. `strict: true` refuses it."},
      {is_lax && rule.text.has(TextTemplate::Slot::params) &&
           rule.dialects.front().encoder == nullptr && is_clear,
       5, "scheme_fields_can_merge",
       "Values are signed unencoded, so two fields cannot be told from one that holds the "
       "separators. `strict: true` refuses such values."},
      {is_lax && rule.dialects.front().skip == Dialect::Skip::falsy, 6, "scheme_zero_unsigned",
       "Under `skip: falsy` anyone can add a parameter that is zero or false. `strict: true` "
       "refuses those."},
      {!rule.text.has(TextTemplate::Slot::method) || !rule.text.has(TextTemplate::Slot::path), 7,
       "scheme_target_unsigned",
       "The template lacks {method} or {path}, so an intercepted request fits others that its app "
       "may call. Keep `permit-paths` and `methods` narrow."},
      {!declared.app.empty() && std::ranges::count(apps, declared.app, &App::code) == 0, 8,
       "scheme_app_unknown", "No app has the code that `app` names, so every call is refused."},
  };
}

Weaknesses SortedScheme::weaknesses(const RouteRule& route) const {
  // A declared scheme's are said once, by `weaknesses_of`.
  if (boundaries_) {
    return {};
  }
  return with_parameter_weaknesses(
      route, encodes() ? SignedParameters::encoded : SignedParameters::unencoded,
      {{rule_.body == BodyReading::forms && takes_body(route.route) && !route.strict, 40,
        "body_uncovered",
        "`accesskey` signs no JSON body and no file, so they can be changed. `strict: true` "
        "refuses them."},
       {true, 70, "path_unsigned",
        "`appid` and `accesskey` sign no path, so an intercepted request fits any path that its "
        "app may call. Keep `permit-paths` narrow."}});
}

Message SortedScheme::mismatch_advice(const Inspection& inspection) const {
  // A declared template may hold text that only its clients should know.
  if (boundaries_) {
    return msg::advice_declared(rule_.name);
  }
  return msg::advice_sorted(inspection.credentials.signature_field,
                            encodes() ? msg::advice_percent_encoded() : msg::advice_unencoded(),
                            rule_.text.parts[1].literal);
}

void SortedScheme::add_recipes(const Inspection& inspection, const App& app,
                               explain::Recipes& recipes) const {
  using explain::Recipe;
  const Recipe plain{.text = rule_.text,
                     .algorithm = rule_.algorithm.value_or(app.algorithm),
                     .path = std::string(inspection.path.as_sent()),
                     .time = std::string(inspection.credentials.time),
                     .time_field = rule_.fields.time,
                     .body_hash = sorted_state(inspection).body_hash};
  for (const Dialect& dialect : rule_.dialects) {
    recipes.accepted.push_back(in_dialect(plain, dialect));
  }
  recipes.base64 = rule_.base64;
  // A client that sends this header may well have been written for the `header` scheme.
  if (rule_.fields.signature == kSignatureHeader) {
    for (const bool sorted : {true, false}) {
      recipes.mistakes.push_back(header_formula(inspection.directory->policy(), sorted));
    }
  }
  for (const SortedScheme* other : {&appid_scheme(), &accesskey_scheme()}) {
    const SortedRule& preset = other->rule();
    recipes.mistakes.push_back(
        explain::other_formula(msg::formula_of_scheme(preset.name), [&preset](Recipe& recipe) {
          recipe.text = preset.text;
          recipe.encoder = preset.dialects.front().encoder;
          recipe.with_unread |= preset.body != BodyReading::forms;
        }));
  }
}

}  // namespace saltgate
