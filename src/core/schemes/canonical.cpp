#include "core/schemes/canonical.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>

#include "messages/verification.hpp"
#include "text/java_number.hpp"

namespace saltgate {
namespace {

using Kind = Parameter::Kind;

constexpr std::string_view kPunctuation = R"( !"#$%&'()*+,-./:;<=>?@[\]^_`{|}~)";

/// For each byte, the bit of its place in `kPunctuation`, or 0.
constexpr auto kPunctuationBits = [] {
  std::array<std::uint64_t, 256> bits{};
  for (std::size_t at = 0; at < kPunctuation.size(); ++at) {
    bits[static_cast<unsigned char>(kPunctuation[at])] = std::uint64_t{1} << at;
  }
  return bits;
}();

bool is_falsy(const Parameter& parameter) {
  const std::string_view value = parameter.value;
  switch (parameter.kind) {
    case Kind::number:
      return trim(value.substr(0, value.find_first_of("eE")), "-0.").empty();
    case Kind::boolean:
      return value == "false";
    default:
      return value.empty() || value == "0";
  }
}

bool is_true(const Parameter& parameter) {
  return parameter.kind == Kind::boolean && parameter.value == "true";
}

void append_text(std::string& out, std::string_view text, const Dialect& dialect) {
  if (dialect.encoder != nullptr) {
    dialect.encoder->append(out, text);
  } else {
    out += text;
  }
}

bool looks_like_two_fields(std::string_view value, const PairStyle* style) {
  const std::size_t found =
      style == nullptr
          ? value.find('=', value.find('&'))
          : value.find_first_of(style->name_ends, value.find_first_of(style->value_ends));
  return found != std::string_view::npos;
}

/// Writes short pairs that need no escapes in one pass, and returns whether these were such.
bool write_bare_pairs(std::string& out, std::span<const Parameter> parameters,
                      const Dialect& dialect) {
  std::array<char, 512> text;
  char* end = text.data();
  for (const Parameter& each : parameters) {
    if (each.kind != Kind::text ||
        std::cmp_greater(each.name.size() + each.value.size() + 2,
                         text.data() + text.size() - end) ||
        !dialect.encoder->copy_bare(each.name, end)) {
      return false;
    }
    *end++ = '=';
    if (!dialect.encoder->copy_bare(each.value, end)) {
      return false;
    }
    *end++ = '&';
  }
  out.append(text.data(), parameters.empty() ? 0 : static_cast<std::size_t>(end - text.data()) - 1);
  return true;
}

LocalizedRefusal uncovered(const Parameter& parameter, const Message& why_and_cure) {
  return refuse(Error::unsigned_content,
                msg::strict_parameter_uncovered(name_excerpt(parameter.name), why_and_cure));
}

/// Anyone could have added the unsigned value, and many back ends read only the first or the last.
LocalizedRefusal partly_signed(const Parameter& left_out) {
  const std::string name = name_excerpt(left_out.name);
  return refuse(Error::ambiguous_request,
                left_out.kind == Kind::file ? msg::partly_signed_file(name)
                : left_out.value.empty()    ? msg::partly_signed_empty(name)
                                            : msg::partly_signed_falsy(name));
}

}  // namespace

bool is_signed(const Parameter& parameter, const Dialect& dialect) {
  if (parameter.kind > Kind::boolean) {
    return parameter.joined && dialect.joins_arrays;
  }
  switch (dialect.skip) {
    case Dialect::Skip::none:
      return true;
    case Dialect::Skip::empty:
      return !parameter.value.empty();
    case Dialect::Skip::falsy:
      break;
  }
  return !is_falsy(parameter);
}

bool holds_separator(std::string_view text, const PairStyle* style) {
  return style == nullptr ? contains(text, '&') || contains(text, '=')
                          : text.find_first_of(style->name_ends) != std::string_view::npos ||
                                text.find_first_of(style->value_ends) != std::string_view::npos;
}

Message separators_of(const Dialect& dialect) {
  return dialect.style == nullptr ? msg::separator_ampersand_or_equals()
                                  : msg::separator_declared();
}

void write_pairs(std::string& out, std::span<const Parameter> parameters, const Dialect& dialect) {
  out.clear();
  const PairStyle* style = dialect.style;
  if (style == nullptr && dialect.encoder != nullptr && dialect.skip == Dialect::Skip::none &&
      write_bare_pairs(out, parameters, dialect)) {
    return;
  }
  bool first = true;
  for (const Parameter& parameter : parameters) {
    if (!is_signed(parameter, dialect)) {
      continue;
    }
    if (!std::exchange(first, false)) {
      style == nullptr ? out += '&' : out += style->join;
    }
    append_text(out, parameter.name, dialect);
    style == nullptr ? out += '=' : out += style->between;
    if (dialect.java_numbers && parameter.kind == Kind::number) {
      append_java_number(out, parameter.value);
    } else {
      append_text(out, dialect.true_as_one && is_true(parameter) ? "1" : parameter.value, dialect);
    }
    if (style != nullptr) {
      out += style->after;
    }
  }
  if (dialect.trims_final_ampersands) {
    out.erase(out.find_last_not_of('&') + 1);
  }
}

Check check_names(std::span<const Parameter> parameters, const Dialect& dialect) {
  const Parameter* previous = nullptr;
  for (const Parameter& parameter : parameters) {
    if (dialect.encoder == nullptr && holds_separator(parameter.name, dialect.style)) {
      return refuse(
          Error::ambiguous_request,
          msg::name_holds_separator(name_excerpt(parameter.name), separators_of(dialect)));
    }
    if (previous != nullptr && previous->name == parameter.name &&
        is_signed(*previous, dialect) != is_signed(parameter, dialect)) {
      return partly_signed(is_signed(parameter, dialect) ? *previous : parameter);
    }
    previous = &parameter;
  }
  return std::nullopt;
}

Check check_covered(const Parameters& parameters, const Dialect& dialect, bool body_hashed) {
  if (parameters.body_uncovered() && !body_hashed) {
    return refuse(Error::unsigned_content, msg::strict_body_uncovered());
  }
  const Parameter* last_signed = nullptr;
  for (const Parameter& parameter : parameters.all()) {
    if (parameter.in_body && body_hashed) {
      continue;
    }
    if (parameter.kind == Kind::nested) {
      return uncovered(parameter, msg::uncovered_nested());
    }
    if (parameter.kind == Kind::file) {
      return uncovered(parameter, msg::uncovered_file());
    }
    if (is_signed(parameter, dialect)) {
      last_signed = &parameter;
    } else if (!parameter.value.empty()) {
      return uncovered(parameter, msg::uncovered_falsy());
    }
    if (dialect.encoder == nullptr && looks_like_two_fields(parameter.value, dialect.style)) {
      return uncovered(parameter, dialect.style == nullptr ? msg::uncovered_two_fields()
                                                           : msg::uncovered_two_declared_fields());
    }
  }
  if (dialect.trims_final_ampersands && last_signed != nullptr &&
      last_signed->value.ends_with('&')) {
    return uncovered(*last_signed, msg::uncovered_final_ampersand());
  }
  return std::nullopt;
}

Check check_no_files(const Parameters& parameters) {
  const auto file = std::ranges::find(parameters.all(), Kind::file, &Parameter::kind);
  return file == parameters.all().end() ? Check() : uncovered(*file, msg::uncovered_file());
}

Quirks::Quirks(std::span<const Parameter> parameters) {
  std::uint64_t seen = 0;
  for (const Parameter& parameter : parameters) {
    for (const std::string_view text : {parameter.name, parameter.value}) {
      for (const char letter : text) {
        seen |= kPunctuationBits[static_cast<unsigned char>(letter)];
      }
    }
    empty_ |= parameter.value.empty();
    falsy_ |= is_falsy(parameter);
    true_ |= is_true(parameter);
    final_ampersand_ |= parameter.value.ends_with('&');
    decimal_ |= parameter.kind == Kind::number && is_decimal(parameter.value);
  }
  for (; seen != 0; seen &= seen - 1) {
    punctuation_ += kPunctuation[static_cast<std::size_t>(std::countr_zero(seen))];
  }
}

bool Quirks::written_alike(const Dialect& first, const Dialect& second) const {
  const bool either_falsy = std::max(first.skip, second.skip) == Dialect::Skip::falsy;
  if ((first.skip != second.skip && (either_falsy ? falsy_ : empty_)) ||
      (true_ && first.true_as_one != second.true_as_one) ||
      (final_ampersand_ && first.trims_final_ampersands != second.trims_final_ampersands) ||
      (decimal_ && first.java_numbers != second.java_numbers)) {
    return false;
  }
  if (first.encoder == nullptr || second.encoder == nullptr) {
    return first.encoder == second.encoder;
  }
  return std::all_of(punctuation_.begin(), punctuation_.end(), [&](char letter) {
    return first.encoder->spares(letter) == second.encoder->spares(letter);
  });
}

}  // namespace saltgate
