// The input is a captured request.
#include <boost/json.hpp>
#include <string>

#include "explain/diagnosis.hpp"
#include "support.hpp"

void saltgate::fuzz::run(std::string_view input) {
  explain::Capture capture;
  try {
    capture = explain::read_capture(input);
  } catch (const explain::CaptureError&) {
    return;
  }
  const std::string report =
      to_json(explain::diagnose(directory(), capture, {.now = kNow, .most_work = 50'000}));
  boost::json::error_code error;
  require(boost::json::parse(report, error).is_object(), "the report is JSON");
  // The fuzzer learns the secret from comparisons, and may then send it where it is no secret.
  require(report.find(kSecret) == std::string::npos ||
              input.find(kSecret.substr(0, 4)) != std::string_view::npos,
          "the report does not show the secret");
}
