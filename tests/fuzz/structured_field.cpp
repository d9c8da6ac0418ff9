// The input is a Signature-Input, a line feed and a Signature.
#include "core/schemes/rfc9421/structured_field.hpp"

#include <array>
#include <string>

#include "core/verify/verifier.hpp"
#include "support.hpp"

namespace saltgate::fuzz {
namespace {

std::string serialise(const sf::Dictionary& dictionary) {
  std::string text;
  for (const sf::Node& member : dictionary.members()) {
    append(text, text.empty() ? "" : ",", member.key, '=', member.text);
  }
  return text;
}

}  // namespace

void run(std::string_view input) {
  const std::string_view field = take_until(input, '\n');
  const std::array headers = {Header{"Host", "api.example"}, Header{"Signature-Input", field},
                              Header{"Signature", input}, Header{"Content-Digest", input}};
  const Request request{"POST", "/rfc9421?a=1&b=%20", headers, "body"};
  static Verifier verifier;
  require(verifier.route(directory(), request) || verifier.verify(request, kNow),
          "a signature made without the secret is refused");

  static sf::Dictionary dictionary;
  if (!dictionary.parse(field).empty()) {
    return;
  }
  const std::string canonical = serialise(dictionary);
  require(canonical.size() > sf::kLongestField ||
              (dictionary.parse(canonical).empty() && serialise(dictionary) == canonical),
          "canonical text reads as itself");
}

}  // namespace saltgate::fuzz
