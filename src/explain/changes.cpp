#include <algorithm>
#include <span>
#include <type_traits>
#include <utility>

#include "core/schemes/header/header_scheme.hpp"
#include "explain/search.hpp"
#include "messages/diagnosis.hpp"
#include "text/header_names.hpp"

// The mistakes that the client of any recipe could make.
namespace saltgate::explain {
namespace {

using Aspect = Change::Aspect;
using Slot = TextTemplate::Slot;
using Text = std::string_view;

struct Changes {
  /// Adds a change that sets one member of the recipe.
  template <typename Member>
  void set(Aspect aspect, Member Recipe::* member, const std::type_identity_t<Member>& value,
           Mistake mistake) {
    list.push_back({aspect, std::move(mistake), [=](Recipe& recipe) { recipe.*member = value; }});
  }

  std::vector<Change> list;
};

void add_algorithms(Changes& changes, const Recipe& right) {
  using enum Algorithm;
  for (const Algorithm algorithm :
       {md5, sha1, sha256, sha512, sm3, hmac_md5, hmac_sha1, hmac_sha256, hmac_sha512, hmac_sm3}) {
    if (algorithm != right.algorithm) {
      changes.set(Aspect::algorithm, &Recipe::algorithm, algorithm,
                  {"algorithm", msg::mistake_algorithm(to_string(algorithm)),
                   msg::cure_algorithm(to_string(right.algorithm))});
    }
  }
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
  for (const TextTemplate& text : other_joinings(right.text)) {
    changes.set(Aspect::text, &Recipe::text, text,
                {"secret_joined", msg::mistake_secret_joined(), msg::cure_place_secret()});
  }
  changes.set(Aspect::text, &Recipe::text, without_secret(right.text),
              {"secret_left_out", msg::mistake_secret_left_out(), msg::cure_place_secret()});
  for (const Text end : {"\n", "\r\n", "\r", " "}) {
    changes.set(Aspect::secret_end, &Recipe::after_secret, end, padded_secret(end));
  }
  changes.list.push_back(
      {Aspect::secret_end,
       {"secret_newline", msg::mistake_stored_secret_padded(), msg::cure_stored_secret_padded()},
       [](Recipe& recipe) { recipe.secret = trim(recipe.secret); }});
  for (const Key& key : app.keys) {
    if (!key.secret.empty() && !is_usable(key, now)) {
      changes.set(Aspect::secret, &Recipe::secret, key.secret.reveal(), retired_secret());
    }
  }
}

void add_orders(Changes& changes) {
  using enum Recipe::Order;
  const auto add = [&](Recipe::Order order, const char* id, Phrase cause) {
    changes.set(Aspect::order, &Recipe::order, order, {id, cause(), msg::cure_order()});
  };
  add(sent, "unsorted", msg::mistake_order_sent);
  add(body_first, "unsorted", msg::mistake_order_body_first);
  add(lower_case, "case_blind_order", msg::mistake_order_ignores_case);
  add(upper_case, "case_blind_order", msg::mistake_order_ignores_case);
  add(natural, "natural_order", msg::mistake_order_natural);
  add(pairs, "other_order", msg::mistake_order_of_pairs);
  add(descending, "other_order", msg::mistake_order_descending);
}

void add_encodings(Changes& changes, const Recipe& right) {
  constexpr std::size_t kCommonEncoders = 5;
  const bool encodes = right.encoder != nullptr;
  const Message cure = encodes ? msg::cure_encode_once() : msg::cure_do_not_encode();
  if (encodes) {
    changes.set(Aspect::encoding, &Recipe::encoder, nullptr,
                {"no_encoding", msg::mistake_not_encoded(), cure});
  }
  for (const PercentEncoder& encoder : std::span(kClientEncoders).first(kCommonEncoders)) {
    changes.set(Aspect::encoding, &Recipe::encoder, &encoder,
                encodes ? Mistake{"other_encoding", msg::mistake_other_encoding(),
                                  msg::cure_other_encoding()}
                        : Mistake{"needless_encoding", msg::mistake_needlessly_encoded(), cure});
  }
  changes.set(Aspect::escapes, &Recipe::encodes_twice, true,
              {"double_encoding", msg::mistake_encoded_twice(), cure});
  changes.set(Aspect::escapes, &Recipe::lower_case_escapes, true,
              {"lower_case_encoding", msg::mistake_lower_case_escapes(), cure});
}

void add_omissions(Changes& changes) {
  changes.set(Aspect::empty, &Recipe::keeps_empty, false,
              {"empty_dropped", msg::mistake_empty_dropped(), msg::cure_empty_dropped()});
  changes.set(Aspect::zero, &Recipe::keeps_zero, false,
              {"zero_dropped", msg::mistake_zero_dropped(), msg::cure_zero_dropped()});
  changes.set(Aspect::empty, &Recipe::keeps_empty, true,
              {"empty_kept", msg::mistake_empty_kept(), msg::cure_empty_kept()});
  changes.set(Aspect::zero, &Recipe::keeps_zero, true,
              {"zero_kept", msg::mistake_zero_kept(), msg::cure_zero_kept()});
  for (const Text null : {"null", "", "None"}) {
    changes.set(Aspect::null, &Recipe::null_as, null,
                {"null_kept", msg::mistake_null_kept(null), msg::cure_null_kept()});
  }
}

void add_spellings(Changes& changes) {
  for (const auto& [yes, no] : {std::pair("True", "False"), {"1", "0"}, {"1", ""}}) {
    changes.set(
        Aspect::booleans, &Recipe::booleans, {yes, no},
        {"boolean_spelling", msg::mistake_boolean_spelling(yes, no), msg::cure_boolean_spelling()});
  }
  using enum Numbers;
  for (const Recipe::NumberStyle style : {Recipe::NumberStyle{javascript},
                                          {python},
                                          {java},
                                          {gson},
                                          {javascript, true},
                                          {python, true}}) {
    changes.set(Aspect::numbers, &Recipe::numbers, style,
                {"float_number", msg::mistake_float_number(), msg::cure_float_number()});
  }
  using enum Recipe::Nested;
  for (const Recipe::Nested nested : {compact, spaced, spaced_ascii}) {
    changes.set(Aspect::nested, &Recipe::nested, nested,
                {"nested_included", msg::mistake_nested_included(), msg::cure_nested_included()});
  }
}

void add_sources(Changes& changes) {
  changes.set(Aspect::sources, &Recipe::with_query, false,
              {"query_left_out", msg::mistake_query_left_out(), msg::cure_sign_query_and_body()});
  changes.set(Aspect::sources, &Recipe::with_body, false,
              {"body_left_out", msg::mistake_body_left_out(), msg::cure_sign_query_and_body()});
  changes.set(Aspect::sources, &Recipe::with_unread, true,
              {"body_included", msg::mistake_body_included(), msg::cure_body_included()});
  for (const Text value : {"", "null"}) {
    changes.set(
        Aspect::signature, &Recipe::signature_as, value,
        {"signature_included", msg::mistake_signature_included(), msg::cure_signature_included()});
  }
}

void add_styles(Changes& changes) {
  for (const PairStyle& style :
       {PairStyle{"=", "", "&"}, PairStyle{"=", "&", ""}, PairStyle{"=", "", ""}, PairStyle{}}) {
    const std::string example = concat('a', style.between, '1', style.after, style.join, 'b',
                                       style.between, '2', style.after);
    changes.set(Aspect::style, &Recipe::style, style,
                {"pairs_joined", msg::mistake_pairs_joined(example), msg::cure_pairs_joined()});
  }
}

void add_paths(Changes& changes, const Inspection& inspection, const Recipe& right) {
  const RequestPath& own = inspection.path;
  const std::string& pattern = inspection.rule->route.path;
  std::vector<std::string> known = {right.path};
  const auto add = [&](Text path, const char* id, Phrase cause) {
    if (std::ranges::find(known, path) == known.end()) {
      changes.set(Aspect::path, &Recipe::path, known.emplace_back(path),
                  {id, cause(), msg::cure_path(excerpt(right.path))});
    }
  };
  add(own.as_sent(), "concrete_path", msg::mistake_concrete_path);
  add(own.decoded(), right.path == pattern ? "concrete_path" : "other_path",
      msg::mistake_decoded_path);
  add(pattern, "template_path", msg::mistake_pattern_as_path);
  if (!own.query().empty()) {
    for (const Text path : {own.as_sent(), Text(pattern)}) {
      add(concat(path, '?', own.query()), "path_with_query", msg::mistake_path_with_query);
    }
  }
  add("", "path_left_out", msg::mistake_path_left_out);
  const std::span<const Header> headers = inspection.request->headers;
  for (const Text start : {"http://", "https://"}) {
    add(concat(start, find_header(headers, "Host"), own.as_sent()), "other_path",
        msg::mistake_url_as_path);
  }
  add(find_header(headers, kPathHeader), "other_path", msg::mistake_sign_path_header);
}

void add_charsets_and_times(Changes& changes, const Recipe& right) {
  changes.set(Aspect::charset, &Recipe::charset, Recipe::Charset::to_gbk,
              {"gbk", msg::mistake_signed_as_gbk(), msg::cure_signed_as_gbk()});
  changes.set(Aspect::charset, &Recipe::charset, Recipe::Charset::from_gbk,
              {"gbk", msg::mistake_sent_as_gbk(), msg::cure_sent_as_gbk()});
  for (const std::string& time :
       {right.time.substr(0, right.time.size() - 3), right.time + "000"}) {
    changes.set(Aspect::time, &Recipe::time, time,
                {"time_unit", msg::mistake_signed_other_unit(), msg::cure_sign_sent_digits()});
  }
}

}  // namespace

std::vector<Change> known_changes(const Inspection& inspection, const Recipes& recipes,
                                  const App& app, Millis now) {
  const Recipe& right = recipes.accepted.front();
  Changes changes;
  add_algorithms(changes, right);
  add_secrets(changes, right, app, now);
  add_orders(changes);
  add_encodings(changes, right);
  add_omissions(changes);
  add_spellings(changes);
  add_sources(changes);
  add_styles(changes);
  if (right.text.has(Slot::path)) {
    add_paths(changes, inspection, right);
  }
  add_charsets_and_times(changes, right);
  changes.list.insert(changes.list.end(), recipes.mistakes.begin(), recipes.mistakes.end());
  return std::move(changes.list);
}

}  // namespace saltgate::explain
