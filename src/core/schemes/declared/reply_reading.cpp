#include "core/schemes/declared/reply_reading.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "core/schemes/declared/declaration.hpp"
#include "core/schemes/declared/presets.hpp"

namespace saltgate {
namespace {

using Slot = TextTemplate::Slot;

constexpr std::size_t kNowhere = std::string_view::npos;
constexpr std::size_t kDigitsOfSeconds = 10;

bool holds_time(std::string_view text) {
  const auto both = [](char letter, bool /*wanted*/) { return is_digit(letter); };
  return std::search_n(text.begin(), text.end(), kDigitsOfSeconds, true, both) != text.end();
}

/// Whether the signing fields could be among the pairs in `text`.
bool holds_fields(std::string_view text, const SortedRule& rule, bool starts_text) {
  const std::string between = rule.style ? rule.style->between : "=";
  const std::string join = rule.style ? rule.style->after + rule.style->join : "&";
  // Names are sorted and hold no '=', so the first one may not come after any field's.
  const std::string_view first_name =
      starts_text && between == "=" ? text.substr(0, text.find('=')) : "";
  const SortedRule::Fields& fields = rule.fields;
  return std::ranges::all_of(
      std::to_array<std::string_view>({fields.app, fields.channel, fields.time, fields.nonce}),
      [&](std::string_view name) {
        return name.empty() ||
               (first_name <= name &&
                (text.starts_with(concat(name, between)) ||
                 text.find(concat(starts_text ? join : "", name, between)) != kNowhere));
      });
}

bool could_be_signed_by(const SortedRule& rule, std::string_view text, std::string_view app) {
  const std::vector<TextTemplate::Part>& parts = rule.text.parts;
  // Anywhere but at the end, the secret would have to be in the reply.
  if (parts.back().slot != Slot::secret ||
      std::ranges::count(parts, Slot::secret, &TextTemplate::Part::slot) != 1) {
    return false;
  }
  return std::all_of(parts.begin(), parts.end() - 1, [&](const TextTemplate::Part& part) {
    const bool is_first = &part == &parts.front();
    const bool is_last = &part + 1 == &parts.back();
    const auto holds = [&](std::string_view fixed) {
      return is_first ? text.starts_with(fixed)
                      : (is_last ? text.ends_with(fixed) : text.find(fixed) != kNowhere);
    };
    switch (part.slot) {
      case Slot::literal:
        return holds(part.literal);
      case Slot::app:
        return holds(app);
      case Slot::time:
        return holds_time(is_first ? text.substr(0, kDigitsOfSeconds) : text);
      case Slot::params:
        return !rule.fields_in_params || holds_fields(text, rule, is_first);
      default:
        return true;
    }
  });
}

}  // namespace

// `header` and `rfc9421` need no look: one signs text after the secret, and the other no secret.
bool could_pass_for_request(std::string_view pairs, const ResponseKey& key) {
  return could_be_signed_by(appid_scheme().rule(), pairs, key.app) ||
         could_be_signed_by(accesskey_scheme().rule(), pairs, key.app) ||
         std::ranges::any_of(key.declared, [&](const DeclaredScheme& declared) {
           return declared.algorithm == key.algorithm &&
                  could_be_signed_by(rule_of(declared), pairs, key.app);
         });
}

bool is_wrapped_reply(std::string_view text) {
  if (!text.starts_with("code=") && !text.starts_with("data=")) {
    return false;
  }
  // PHP's rule leaves out a nonce of 0.
  if (const std::size_t last = text.rfind('&');
      last != kNowhere && text.substr(last).starts_with("&nonce=")) {
    text = text.substr(0, last);
  }
  return text.ends_with("&msg=ok") || text.ends_with("&msg=error");
}

}  // namespace saltgate
