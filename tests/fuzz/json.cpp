// The input is a JSON body.
#include <boost/json.hpp>
#include <string>

#include "core/schemes/header/content_digest.hpp"
#include "support.hpp"
#include "text/java_number.hpp"

namespace saltgate::fuzz {
namespace {

void compare_with_a_whole_parse(std::string_view body, const Parameters& parameters) {
  body.remove_prefix(body.starts_with(kUtf8Bom) ? kUtf8Bom.size() : 0);
  boost::json::error_code error;
  const boost::json::value whole = boost::json::parse(body, error, {}, {.max_depth = 100});
  require(!error, "what we accept is JSON");
  const boost::json::object* object = whole.if_object();
  require(parameters.all().size() == (object == nullptr ? 0 : object->size()),
          "each member is a parameter");
  for (const Parameter& parameter : parameters.all()) {
    const boost::json::string* text = object->at(parameter.name).if_string();
    require(text == nullptr || *text == parameter.value, "a string is its unescaped text");
    if (parameter.kind == Parameter::Kind::number) {
      std::string respelled;
      append_java_number(respelled, parameter.value);
      require(std::strtod(respelled.c_str(), nullptr) ==
                  std::strtod(std::string(parameter.value).c_str(), nullptr),
              "respelling a number keeps its value");
    }
  }
}

}  // namespace

void run(std::string_view input) {
  check_round_trips("", "application/json", input);

  Parameters parameters;
  if (input.empty() ||
      parameters.read("", input, {BodyType::Kind::json}, BodyReading::with_nested_text, {})) {
    return;
  }
  compare_with_a_whole_parse(input, parameters);
  Digest content;
  require(digest_content(parameters, input, {}, content).has_value() || content.size != 0,
          "content is refused or has a digest");
}

}  // namespace saltgate::fuzz
