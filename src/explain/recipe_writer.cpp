#include "explain/recipe_writer.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace saltgate::explain {
namespace {

using Kind = Parameter::Kind;
using Order = Recipe::Order;

/// Handling a field costs about as much as hashing this many bytes.
constexpr std::size_t kFieldWork = 64;

bool has(const Parameters& sorted, std::string_view name) {
  return std::ranges::binary_search(sorted.all(), name, {}, &Parameter::name);
}

std::string value_of(const Parameter& field, const Recipe& recipe) {
  switch (field.kind) {
    case Kind::null:
      return std::string(recipe.null_as.value_or(""));
    case Kind::boolean:
      return std::string(field.value == "true" ? recipe.booleans.yes : recipe.booleans.no);
    case Kind::number:
      return respell_number(field.value, recipe.numbers.layout);
    case Kind::nested:
      return recipe.nested == Recipe::Nested::compact
                 ? std::string(field.value)
                 : spaced_json(field.value, recipe.nested == Recipe::Nested::spaced_ascii);
    default:
      return recipe.numbers.in_text && contains(field.value, '.')
                 ? respell_number(field.value, recipe.numbers.layout)
                 : std::string(field.value);
  }
}

/// Sorts by bytes as the name sorts in natural order, with item2 before item10.
std::string natural_key(std::string_view name) {
  std::string key;
  while (!name.empty()) {
    const std::size_t digits = std::min(name.find_first_not_of("0123456789"), name.size());
    if (digits != 0) {
      append(key, '0', static_cast<char>(std::min<std::size_t>(digits, 127)));
    }
    key += name.substr(0, std::max<std::size_t>(digits, 1));
    name.remove_prefix(std::max<std::size_t>(digits, 1));
  }
  return key;
}

std::string sort_key(const Parameter& field, Order order) {
  switch (order) {
    case Order::body_first:
      return field.in_body ? "0" : "1";
    case Order::natural:
      return natural_key(field.name);
    case Order::pairs:
      return concat(field.name, '=', field.value);
    case Order::lower_case:
      return to_lower(field.name);
    case Order::upper_case:
      return to_upper(field.name);
    default:
      return {};
  }
}

}  // namespace

RecipeWriter::RecipeWriter(const Inspection& inspection) : inspection_(inspection) {
  const Policy& policy = inspection.directory->policy();
  const std::string_view signature = inspection.credentials.signature_field;
  Parameters query;
  if (query.read(inspection.path.query(), {}, {}, BodyReading::forms, policy)) {
    query.clear();
  }
  if (everything_.read(inspection.path.query(), inspection.request->body, inspection.body_type,
                       BodyReading::with_nested_text, policy)) {
    everything_.clear();
  }
  for (const Parameter& each : everything_.all()) {
    if (each.name != signature) {
      fields_.push_back({each, has(query, each.name), !has(inspection.parameters, each.name)});
    }
  }
  for (const Parameter& each : inspection.parameters.all()) {
    if (!has(everything_, each.name)) {
      fields_.push_back({each, has(query, each.name)});
    }
  }
  fields_.push_back({{.name = signature, .position = ~0U}, false, false, true});
  std::ranges::sort(fields_, {},
                    [](const Field& field) { return std::pair(field.name, field.position); });
  for (const Field& field : fields_) {
    size_ += field.name.size() + field.value.size() + kFieldWork;
  }
}

bool RecipeWriter::is_signed(const Field& field, const Recipe& recipe) {
  if (field.is_signature) {
    return recipe.signature_as.has_value();
  }
  const bool reached = (field.in_query && recipe.with_query) ||
                       (field.in_body && recipe.with_body) || (!field.in_query && !field.in_body);
  if (!reached || (field.unread && !recipe.with_unread) || field.kind == Kind::file) {
    return false;
  }
  if (field.kind == Kind::null) {
    return recipe.null_as.has_value();
  }
  if (field.kind == Kind::nested) {
    return recipe.nested != Recipe::Nested::left_out;
  }
  if (field.value.empty()) {
    return recipe.keeps_empty;
  }
  return recipe.keeps_zero || saltgate::is_signed(field, {.skip = Dialect::Skip::falsy});
}

std::vector<const RecipeWriter::Field*> RecipeWriter::choose(const Recipe& recipe) const {
  std::vector<const Field*> chosen;
  for (const Field& field : fields_) {
    if (is_signed(field, recipe)) {
      chosen.push_back(&field);
    }
  }
  if (recipe.order == Order::descending) {
    std::ranges::reverse(chosen);
  } else if (recipe.order != Order::bytes) {
    std::vector<std::tuple<std::string, std::uint32_t, const Field*>> keyed;
    keyed.reserve(chosen.size());
    for (const Field* field : chosen) {
      keyed.emplace_back(sort_key(*field, recipe.order), field->position, field);
    }
    std::sort(keyed.begin(), keyed.end());
    std::ranges::transform(keyed, chosen.begin(), [](const auto& each) { return get<2>(each); });
  }
  return chosen;
}

std::string RecipeWriter::recode(std::string_view text, Recipe::Charset charset) {
  if (charset == Recipe::Charset::as_sent) {
    return std::string(text);
  }
  Transcoder& transcoder = charset == Recipe::Charset::to_gbk ? to_gbk_ : from_gbk_;
  return transcoder.convert(text).value_or(std::string(text));
}

void RecipeWriter::append_text(std::string& out, std::string_view text, const Recipe& recipe) {
  std::string written = recode(text, recipe.charset);
  if (recipe.encoder != nullptr) {
    written = recipe.encoder->encode(written);
    if (recipe.lower_case_escapes) {
      lower_escapes(written);
    }
    if (recipe.encodes_twice) {
      written = recipe.encoder->encode(written);
    }
  }
  out += written;
}

std::string RecipeWriter::pairs(const Recipe& recipe) {
  std::string out;
  bool first = true;
  for (const Field* field : choose(recipe)) {
    if (!std::exchange(first, false)) {
      out += recipe.style.join;
    }
    append_text(out, field->name, recipe);
    out += recipe.style.between;
    if (field->is_signature) {
      append_text(out, recipe.signature_as.value_or(""), recipe);
    } else if (field->name == recipe.time_field && field->value != recipe.time) {
      append_text(out, recipe.time, recipe);
    } else {
      append_text(out, value_of(*field, recipe), recipe);
    }
    out += recipe.style.after;
  }
  if (recipe.trims_final_ampersands) {
    out.erase(out.find_last_not_of('&') + 1);
  }
  return out;
}

std::string RecipeWriter::string_to_sign(const Recipe& recipe) {
  const Credentials& sent = inspection_.credentials;
  const std::string params = recipe.text.has(TextTemplate::Slot::params) ? pairs(recipe) : "";
  const std::string secret = recode(concat(recipe.secret, recipe.after_secret), recipe.charset);
  const std::string path = recode(recipe.path, recipe.charset);
  std::string out;
  for (const std::string_view piece :
       recipe.text.fill({params, secret, inspection_.request->method, path, sent.app, recipe.time,
                         sent.nonce, recipe.body_hash})) {
    out += piece;
  }
  return out;
}

}  // namespace saltgate::explain
