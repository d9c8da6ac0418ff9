#include <algorithm>
#include <stdexcept>

#include "config/blocks/blocks.hpp"
#include "config/blocks/scalars.hpp"
#include "core/schemes/declared/declaration.hpp"

namespace saltgate::config {
namespace {

Algorithm any_algorithm(const Value& value) {
  const std::optional<Algorithm> algorithm = parse_algorithm(trim(value.text()));
  if (!algorithm) {
    value.fail("must be md5, sha1, sha256, sha512 or sm3, or one of them after `hmac-`");
  }
  return *algorithm;
}

Millis time_unit(const Value& value) {
  return one_of<int>("s", "ms")(value) == 0 ? kSecond : 1;
}

DeclaredScheme read_scheme(const Value& block) {
  using Scheme = DeclaredScheme;
  Scheme scheme{.name = block.key()};
  std::optional<Algorithm> algorithm;
  const auto read_fields_in_params = [&](const Value& value) {
    scheme.fields_in_params = boolean(value);
    if (!scheme.fields_in_params && scheme.carrier == Scheme::Carrier::params) {
      value.fail("can be false only with `carrier: headers`; remove it");
    }
  };
  block.read({
      {"carrier", into(scheme.carrier, one_of<Scheme::Carrier>("params", "headers"))},
      {"fields", block_of({
                     {"app", into(scheme.fields.app, &Value::text)},
                     {"time", into(scheme.fields.time, &Value::text)},
                     {"nonce", into(scheme.fields.nonce, &Value::text)},
                     {"signature", into(scheme.fields.signature, &Value::text)},
                 })},
      {"app", into(scheme.app, text_of<model::Type::identifier>)},
      {"fields-in-params", read_fields_in_params},
      {"body-params", into(scheme.body_params, one_of<Scheme::BodyParams>("all", "form", "none"))},
      {"time-unit", into(scheme.time_unit, time_unit)},
      {"skip", into(scheme.skip, one_of<Scheme::Skip>("none", "empty", "falsy"))},
      {"encode", into(scheme.encode, one_of<Scheme::Encode>("none", "rfc3986", "form"))},
      {"pair", into(scheme.pair, &Value::text)},
      {"join", into(scheme.join, &Value::text)},
      {"template", into(scheme.text_template, &Value::text)},
      {"algorithm", into(algorithm, any_algorithm)},
      {"output", into(scheme.output, one_of<Scheme::Output>("hex", "base64"))},
  });
  if (!algorithm) {
    block.fail("has no `algorithm`; add the one that its clients use, such as md5 or hmac-sha256");
  }
  scheme.algorithm = *algorithm;
  try {
    rule_of(scheme);
  } catch (const std::invalid_argument& error) {
    block.fail(error.what());
  }
  return scheme;
}

}  // namespace

std::vector<DeclaredScheme> read_schemes(const Value& block) {
  // Read as fields, so that Spring's dotted keys are joined and a repeated name is refused.
  const std::vector<Value> members = block.members();
  std::vector<DeclaredScheme> schemes;
  std::vector<Field> fields;
  for (const Value& member : members) {
    if (std::ranges::find(fields, member.key(), &Field::name) == fields.end()) {
      fields.push_back(
          {member.key(), [&](const Value& value) { schemes.push_back(read_scheme(value)); }});
    }
  }
  block.read(fields);
  return schemes;
}

}  // namespace saltgate::config
