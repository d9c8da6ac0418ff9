#include <algorithm>
#include <array>
#include <map>

#include "config/warnings/warnings.hpp"
#include "core/schemes/declared/declaration.hpp"

namespace saltgate::config {
namespace {

using Slot = TextTemplate::Slot;

struct SchemeFacts {
  SortedRule rule;
  /// Some route that names it is not strict.
  bool is_lax;
};

struct SchemeRule {
  std::string_view name;
  std::string_view message;
  bool (*applies)(const SchemeFacts&);
};

constexpr auto kRules = std::to_array<SchemeRule>({
    {"scheme_weak_algorithm",
     "MD5 and SHA-1 are broken hashes. Where clients allow it, use an hmac- algorithm.",
     [](const SchemeFacts& it) {
       return it.rule.algorithm == Algorithm::md5 || it.rule.algorithm == Algorithm::sha1;
     }},
    {"scheme_values_can_slide",
     "Nothing shows where each value ends, so an intercepted request can be cut up differently "
     "before it arrives: `a=1&b=2` may become `a=1b2`. Where clients allow it, add separators.",
     [](const SchemeFacts& it) { return !Boundaries(it.rule).are_clear(); }},
    {"scheme_query_unsigned",
     "The template has no {params}, so the query can be changed. `strict: true` refuses one.",
     [](const SchemeFacts& it) { return it.is_lax && !it.rule.text.has(Slot::params); }},
    {"scheme_body_uncovered",
     "The template has no {body-sha256}, so whatever gives no parameter, such as nested JSON or a "
     "file, can be changed. `strict: true` refuses it.",
     [](const SchemeFacts& it) { return it.is_lax && !it.rule.text.has(Slot::body_sha256); }},
    {"scheme_fields_can_merge",
     "Values are signed unencoded, so two fields cannot be told from one that holds the "
     "separators. `strict: true` refuses such values.",
     [](const SchemeFacts& it) {
       return it.is_lax && it.rule.text.has(Slot::params) &&
              it.rule.dialects.front().encoder == nullptr && Boundaries(it.rule).are_clear();
     }},
    {"scheme_zero_unsigned",
     "Under `skip: falsy` anyone can add a parameter that is zero or false. `strict: true` refuses "
     "those.",
     [](const SchemeFacts& it) {
       return it.is_lax && it.rule.dialects.front().skip == Dialect::Skip::falsy;
     }},
    {"scheme_target_unsigned",
     "The template lacks {method} or {path}, so an intercepted request fits others that its app "
     "may call. Keep `permit-paths` and `methods` narrow.",
     [](const SchemeFacts& it) {
       return !it.rule.text.has(Slot::method) || !it.rule.text.has(Slot::path);
     }},
});

std::vector<std::string> apps_sharing_a_secret(const Settings& settings) {
  std::map<std::string_view, const App*> owners;
  std::vector<std::string> subjects;
  for (const App& app : settings.apps) {
    for (const Key& key : app.keys) {
      const App* first = owners.emplace(key.secret.reveal(), &app).first->second;
      if (first != &app && !key.secret.empty()) {
        subjects.push_back(concat("apps ", first->code, " and ", app.code));
        break;
      }
    }
  }
  return subjects;
}

bool is_missing_app(const Settings& settings, const DeclaredScheme& scheme) {
  return !scheme.app.empty() && std::ranges::count(settings.apps, scheme.app, &App::code) == 0;
}

}  // namespace

std::vector<Warning> scheme_warnings(const Settings& settings) {
  std::vector<Warning> warnings;
  if (settings.policy.schemes.empty()) {
    return warnings;
  }
  for (const SchemeRule& rule : kRules) {
    warnings.push_back({rule.name, rule.message});
  }
  Warning no_app{"scheme_app_unknown",
                 "No app has the code that `app` names, so every call is refused."};
  for (const DeclaredScheme& scheme : settings.policy.schemes) {
    const bool is_lax = std::ranges::any_of(settings.routes, [&](const Route& route) {
      return route.enabled && std::ranges::count(route.schemes, scheme.name) != 0 &&
             !route.strict.value_or(route.level == Level::high);
    });
    const SchemeFacts facts{rule_of(scheme), is_lax};
    for (std::size_t index = 0; index < kRules.size(); ++index) {
      if (kRules[index].applies(facts)) {
        warnings[index].subjects.push_back("scheme " + scheme.name);
      }
    }
    if (is_missing_app(settings, scheme)) {
      no_app.subjects.push_back("scheme " + scheme.name);
    }
  }
  warnings.push_back(std::move(no_app));
  warnings.push_back({"shared_secret",
                      "Under a declared scheme, one app's request may be replayed as that of "
                      "another with the same secret. Give each app its own.",
                      apps_sharing_a_secret(settings)});
  return warnings;
}

}  // namespace saltgate::config
