#include "explain/changes.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "core/request/headers.hpp"
#include "core/schemes/header/header_scheme.hpp"

namespace saltgate::explain {
namespace {

using Aspect = Change::Aspect;
using Changes = std::vector<Change>;
using Slot = TextTemplate::Slot;
using Text = std::string_view;

void add_algorithms(Changes& changes, const Recipe& right) {
  using enum Algorithm;
  for (const Algorithm algorithm :
       {md5, sha1, sha256, sha512, sm3, hmac_md5, hmac_sha1, hmac_sha256, hmac_sha512, hmac_sm3}) {
    if (algorithm != right.algorithm) {
      changes.push_back(setting(Aspect::algorithm, &Recipe::algorithm, algorithm,
                                {"algorithm", concat("The client used ", to_string(algorithm), '.'),
                                 concat("Use ", to_string(right.algorithm),
                                        ", or change the algorithm in the configuration.")}));
    }
  }
}

void add_paths(Changes& changes, const Inspection& inspection, const Recipe& right) {
  const RequestPath& own = inspection.path;
  const std::string& pattern = inspection.rule->route.path;
  std::vector<std::string> known = {right.path};
  const auto add = [&](Text path, const char* id, Text cause) {
    if (std::ranges::find(known, path) == known.end()) {
      changes.push_back(setting(Aspect::path, &Recipe::path, known.emplace_back(path),
                                {id, std::string(cause),
                                 concat("Sign the path ", excerpt(right.path),
                                        ". A Sign-path header, if sent, must say the same.")}));
    }
  };
  add(own.as_sent(), "concrete_path", "The request's own path was signed, not the template.");
  add(own.decoded(), right.path == pattern ? "concrete_path" : "other_path",
      "The request's own path was signed, decoded.");
  add(pattern, "template_path", "The route's pattern was signed, not the request's own path.");
  if (!own.query().empty()) {
    for (const Text path : {own.as_sent(), Text(pattern)}) {
      add(concat(path, '?', own.query()), "path_with_query", "The path was signed with its query.");
    }
  }
  add("", "path_left_out", "The path was left out.");
  const std::span<const Header> headers = inspection.request->headers;
  for (const Text start : {"http://", "https://"}) {
    add(concat(start, find_header(headers, "Host"), own.as_sent()), "other_path",
        "The whole URL was signed in place of the path.");
  }
  add(find_header(headers, kPathHeader), "other_path", "What Sign-path says is not this path.");
}

/// The template without the secret, and without the label that leads up to it.
TextTemplate without_secret(const TextTemplate& text) {
  TextTemplate rest;
  for (const TextTemplate::Part& part : text.parts) {
    if (part.slot != Slot::secret) {
      rest.parts.push_back(part);
    } else if (!rest.parts.empty() && rest.parts.back().slot == Slot::literal) {
      rest.parts.pop_back();
    }
  }
  return rest;
}

std::vector<TextTemplate> other_joinings(const TextTemplate& right) {
  const TextTemplate rest = without_secret(right);
  const TextTemplate::Part secret{Slot::secret};
  std::vector<TextTemplate> texts;
  for (std::size_t place = 0; place <= rest.parts.size(); ++place) {
    auto& parts = texts.emplace_back(rest).parts;
    parts.insert(parts.begin() + static_cast<std::ptrdiff_t>(place), secret);
  }
  texts.emplace_back(texts.front()).parts.push_back(secret);
  for (const char* label : {"&key=", "&", "&secret=", "&appSecret=", "&secretKey=", "key="}) {
    auto& parts = texts.emplace_back(rest).parts;
    parts.insert(parts.end(), {{Slot::literal, label}, secret});
  }
  for (const char* separator : {"&", "|", ":", "\n"}) {
    auto& parts = texts.emplace_back().parts;
    for (const TextTemplate::Part& part : right.parts) {
      if (part.slot != Slot::literal) {
        parts.insert(parts.end(), {{Slot::literal, parts.empty() ? "" : separator}, part});
      }
    }
  }
  std::erase_if(texts,
                [](const auto& text) { return text.parts.size() > TextTemplate::kMostParts; });
  return texts;
}

void add_secrets(Changes& changes, const Recipe& right, const App& app, Millis now) {
  const char* place = "Put the secret where the string to sign shows it.";
  for (const TextTemplate& text : other_joinings(right.text)) {
    changes.push_back(setting(Aspect::text, &Recipe::text, text,
                              {"secret_joined", "The secret was joined on differently.", place}));
  }
  changes.push_back(setting(Aspect::text, &Recipe::text, without_secret(right.text),
                            {"secret_left_out", "The secret is not in the string.", place}));
  for (const Text end : {"\n", "\r\n", "\r", " "}) {
    changes.push_back(setting(Aspect::secret_end, &Recipe::after_secret, end,
                              secret_ending_in(end == " " ? "space" : "newline")));
  }
  changes.push_back(
      {Aspect::secret_end,
       {"secret_newline", "The gateway's copy of the secret has a newline or a space.",
        "Store the secret without it."},
       [](Recipe& recipe) { recipe.secret = trim(recipe.secret); }});
  for (const Key& key : app.keys) {
    if (!key.secret.empty() && !is_usable(key, now)) {
      changes.push_back(
          setting(Aspect::secret, &Recipe::secret, key.secret.reveal(), retired_secret()));
    }
  }
}

void add_charsets_and_times(Changes& changes, const Recipe& right) {
  changes.push_back(setting(Aspect::charset, &Recipe::charset, Recipe::Charset::to_gbk,
                            {"gbk", "The text was signed as GBK, but sent as UTF-8.",
                             "Name UTF-8 wherever text becomes bytes, as in getBytes(UTF_8)."}));
  changes.push_back(setting(Aspect::charset, &Recipe::charset, Recipe::Charset::from_gbk,
                            {"gbk", "The text was sent as GBK, but signed as UTF-8.",
                             "Sign the bytes that are sent; best, use UTF-8 for both."}));
  for (const std::string& time :
       {right.time.substr(0, right.time.size() - 3), right.time + "000"}) {
    changes.push_back(setting(Aspect::time, &Recipe::time, time,
                              {"time_unit", "The time was signed in one unit and sent in another.",
                               "Sign the very digits that are sent."}));
  }
}

/// The right fields, with the formula of another scheme.
void add_formulas(Changes& changes, const Inspection& inspection) {
  const auto add = [&](Text name, std::function<void(Recipe&)> apply) {
    changes.push_back({Aspect::scheme,
                       {"other_scheme", concat("The client used the formula ", name, '.'),
                        "Use this route's formula, which the string to sign shows."},
                       std::move(apply)});
  };
  if (inspection.credentials.signature_field == kSignatureHeader) {
    const bool with_params = !saltgate::with_params(inspection);
    add(with_params ? "for routes that have with-params" : "for routes without with-params",
        [with_params, &policy = inspection.directory->policy()](Recipe& recipe) {
          recipe.text = TextTemplate::parse(
              concat(with_params ? "{params}" : "", "{app}{secret}{path}{time}"));
          recipe.algorithm = header_algorithm(policy, with_params);
          recipe.with_unread = true;
        });
    return;
  }
  add("of appid", [](Recipe& recipe) {
    recipe.text = TextTemplate::parse("{params}{secret}");
    recipe.encoder = nullptr;
    recipe.with_unread = true;
  });
  add("of accesskey", [](Recipe& recipe) {
    recipe.text = TextTemplate::parse("{params}&key={secret}");
    recipe.encoder = &kRfc3986;
  });
}

}  // namespace

Mistake retired_secret() {
  return {"retired_secret", "The client signed with a retired secret.",
          "Give it the app's current secret."};
}

Mistake secret_ending_in(std::string_view what) {
  return {"secret_newline", concat("The client's secret ends in a ", what, '.'),
          "Trim it where it is read from its file or variable."};
}

std::vector<Change> known_changes(const Inspection& inspection, const Recipe& right, const App& app,
                                  Millis now) {
  Changes changes;
  add_algorithms(changes, right);
  add_secrets(changes, right, app, now);
  std::ranges::move(parameter_changes(right), std::back_inserter(changes));
  if (right.text.has(Slot::path)) {
    add_paths(changes, inspection, right);
  }
  add_charsets_and_times(changes, right);
  add_formulas(changes, inspection);
  return changes;
}

}  // namespace saltgate::explain
