// The input is what follows the media type, a line feed and a body.
#include "core/request/parameters.hpp"

#include <vector>

#include "support.hpp"

void saltgate::fuzz::run(std::string_view input) {
  const std::string_view attributes = take_until(input, '\n');
  check_round_trips("", concat("multipart/form-data;", attributes), input);

  std::vector<Parameter> parts;
  if (read_multipart(input, attributes, 1000, parts)) {
    return;
  }
  const char* reached = input.data();
  for (const Parameter& part : parts) {
    for (const std::string_view text : {part.name, part.value}) {
      if (!text.empty()) {
        require(text.data() >= reached && text.end() <= input.end(),
                "names and values lie in the body, in order and apart");
        reached = text.end();
      }
    }
  }
}
