// The input is a query, a line feed and a form.
#include <algorithm>
#include <string>

#include "core/schemes/canonical.hpp"
#include "support.hpp"

void saltgate::fuzz::run(std::string_view input) {
  const std::string_view query = take_until(input, '\n');
  check_round_trips(query, "application/x-www-form-urlencoded", input);

  Parameters sent;
  if (sent.read(query, input, {BodyType::Kind::form}, BodyReading::forms, {})) {
    return;
  }
  std::string signed_text;
  write_pairs(signed_text, sent.all(), {.encoder = &kRfc3986});
  Parameters again;
  require(!again.read(signed_text, {}, {}, BodyReading::forms, {}) &&
              std::ranges::equal(sent.all(), again.all(),
                                 [](const Parameter& left, const Parameter& right) {
                                   return left.name == right.name && left.value == right.value;
                                 }),
          "encoded text stands for exactly the parameters that it was written from");
}
