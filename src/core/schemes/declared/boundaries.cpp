#include "core/schemes/declared/boundaries.hpp"

#include <algorithm>
#include <iterator>
#include <optional>

#include "core/schemes/declared/signed_response.hpp"
#include "core/schemes/declared/sorted_scheme.hpp"
#include "messages/verification.hpp"

namespace saltgate {
namespace {

using Slot = TextTemplate::Slot;
using Part = TextTemplate::Part;

/// The app's code chooses the secret, and a time of another length is out of every window.
bool varies_in_length(Slot slot) {
  return slot == Slot::params || slot == Slot::method || slot == Slot::path || slot == Slot::nonce;
}

/// The separator with which `neighbour` bounds the part beside it, or nothing.
std::string separator_between(const SortedRule& rule, Slot slot, const Part& neighbour,
                              bool follows) {
  const std::string& text = neighbour.literal;
  const std::string found =
      separators_in(text.empty() ? text : text.substr(follows ? 0 : text.size() - 1, 1));
  if (slot == Slot::params) {
    const PairStyle& style = *rule.style;
    const bool escaped = rule.dialects.front().encoder != nullptr &&
                         concat(style.name_ends, style.value_ends).find(found) == std::string::npos;
    return escaped ? found : "";
  }
  return slot == Slot::path && found == "/" ? "" : found;
}

/// How many parts, from one end of the template, have both ends at a place that cannot move.
template <typename Iterator>
std::size_t count_fixed(const SortedRule& rule, const Iterator& first, const Iterator& last,
                        bool forwards) {
  Iterator part = first;
  for (; part != last; ++part) {
    const Iterator next = std::next(part);
    if (varies_in_length(part->slot) && next != last && next->slot != Slot::secret &&
        !(forwards && part->slot == Slot::method && next->slot == Slot::path) &&
        separator_between(rule, part->slot, *next, forwards).empty()) {
      break;
    }
  }
  return static_cast<std::size_t>(part - first);
}

Message name_of(Slot slot) {
  return slot == Slot::nonce  ? msg::slot_nonce()
         : slot == Slot::path ? msg::request_part_path()
                              : msg::request_part_method();
}

/// It bounds how long a caller's user can make the ledger hold an entry.
constexpr Millis kMostRedating = kDay;

/// A time of no more digits can be multiplied by its unit.
constexpr std::size_t kMostTimeDigits = 15;

}  // namespace

std::string separators_in(std::string_view text) {
  std::string found;
  std::ranges::copy_if(text, std::back_inserter(found), [](char letter) {
    return static_cast<unsigned char>(letter) < 0x80 && !is_alphanumeric(letter) &&
           !contains("-_.~*+%", letter);
  });
  return found;
}

Boundaries::Boundaries(const SortedRule& rule) {
  const std::vector<Part>& parts = rule.text.parts;
  const PairStyle& style = *rule.style;
  const std::size_t from_start = count_fixed(rule, parts.begin(), parts.end(), true);
  const std::size_t from_end = count_fixed(rule, parts.rbegin(), parts.rend(), false);
  const bool has_pairs = rule.text.has(Slot::params);
  clear_ = from_start + from_end + 1 >= parts.size() &&
           (!has_pairs || (!style.name_ends.empty() && !style.value_ends.empty()));
  extendable_ = rule.algorithm < Algorithm::hmac_md5 && parts.back().slot != Slot::secret;

  const Part edge{Slot::literal, {}};
  for (std::size_t at = 0; at < parts.size(); ++at) {
    const Slot slot = parts[at].slot;
    const Part& before = at == 0 ? edge : parts[at - 1];
    const Part& after = at + 1 == parts.size() ? edge : parts[at + 1];
    if (slot == Slot::time) {
      time_fixed_ |= at < from_start || at + from_end >= parts.size();
      before_time_ = before.literal;
      after_time_ = after.literal;
    } else if (varies_in_length(slot) && slot != Slot::params) {
      forbidden_[at] =
          separator_between(rule, slot, before, false) + separator_between(rule, slot, after, true);
    }
  }
  if (has_pairs && rule.fields_in_params) {
    const auto pairs = std::ranges::find(parts, Slot::params, &Part::slot) - parts.begin();
    before_time_ = rule.fields.time + style.between;
    after_time_ = style.after;
    join_ = static_cast<std::size_t>(pairs) <= from_start ? style.after + style.join : "";
  }
}

bool Boundaries::holds_earlier_time(std::string_view text, std::size_t first_pair,
                                    std::string_view time) const {
  for (std::size_t at = text.find(before_time_); at < text.size();
       at = text.find(before_time_, at + 1)) {
    const std::string_view rest = text.substr(at + before_time_.size());
    const std::string_view digits = rest.substr(0, time.size());
    if (digits.size() == time.size() && digits < time && !digits.starts_with('0') &&
        parse_digits(digits) && rest.substr(time.size()).starts_with(after_time_) &&
        (at == first_pair || text.substr(0, at).ends_with(join_))) {
      return true;
    }
  }
  return false;
}

bool Boundaries::could_be_continued(const TextTemplate::Pieces& message) const {
  // The padding that a continued hash must include always has a zero byte.
  return extendable_ &&
         std::ranges::any_of(message, [](std::string_view piece) { return contains(piece, '\0'); });
}

Check Boundaries::check(const TextTemplate& text, const TextTemplate::Values& values) const {
  const TextTemplate::Pieces message = text.fill(values);
  std::string whole;
  std::size_t first_pair = std::string::npos;
  for (std::size_t at = 0; at < message.count; ++at) {
    const Slot slot = text.parts[at].slot;
    if (message.pieces[at].find_first_of(forbidden_[at]) != std::string_view::npos) {
      return refuse(Error::ambiguous_request, msg::part_holds_separator(name_of(slot)));
    }
    first_pair = slot == Slot::params ? std::min(first_pair, whole.size()) : first_pair;
    whole += message.pieces[at];
  }
  if (could_be_continued(message)) {
    return refuse(Error::ambiguous_request, msg::signed_zero_byte());
  }
  if (text.parts.back().slot == Slot::secret && is_wrapped_reply(whole)) {
    return refuse(Error::ambiguous_request, msg::signs_a_reply());
  }
  // A request signed at that time, and since forgotten by the ledger, could be cut up into this
  // one.
  const std::string_view time = values[static_cast<std::size_t>(Slot::time)];
  if (!time_fixed_ && parse_digits(time) && holds_earlier_time(whole, first_pair, time)) {
    return refuse(Error::ambiguous_request, msg::holds_earlier_time(excerpt(before_time_)));
  }
  return std::nullopt;
}

Check check_embedded_times(const SortedRule& rule, const Dialect& dialect, Inspection& inspection) {
  const std::string_view sent = inspection.credentials.time;
  const std::optional<Millis> own = parse_digits(sent, kMostTimeDigits);
  if (!own) {
    return std::nullopt;
  }
  // Follows the names in the string, and says whether some cut could have the next pair as its
  // time. A cut has a nonce before its time, and since a nonce holds no '&', what lies between the
  // two needs a parameter of its own.
  auto could_be_time = [&, after_nonce = false, has_filler = false](std::string_view name) mutable {
    const bool is_time = name == rule.fields.time;
    const bool reachable = after_nonce || has_filler;
    has_filler |= after_nonce && !is_time;
    after_nonce = name == rule.fields.nonce;
    return is_time && reachable;
  };
  for (const Parameter& parameter : inspection.parameters.all()) {
    if (!is_signed(parameter, dialect)) {
      continue;
    }
    could_be_time(parameter.name);
    std::string_view rest = parameter.value;
    take_until(rest, '&');
    while (!rest.empty()) {
      std::string_view time = take_until(rest, '&');
      if (!could_be_time(take_until(time, '=')) || time.size() != sent.size()) {
        continue;
      }
      const Millis later =
          (parse_digits(time, kMostTimeDigits).value_or(0) - *own) * rule.time_unit;
      sorted_state(inspection).redatable_by =
          std::clamp(later, sorted_state(inspection).redatable_by, kMostRedating);
      if (later > kMostRedating) {
        return refuse(Error::ambiguous_request,
                      msg::holds_later_time(name_excerpt(parameter.name)));
      }
    }
  }
  return std::nullopt;
}

}  // namespace saltgate
