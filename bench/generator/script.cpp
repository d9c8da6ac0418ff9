#include "script.hpp"

#include <array>
#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>
#include <boost/json/value_to.hpp>
#include <fstream>
#include <stdexcept>

#include "crypto/digest.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::bench {
namespace {

namespace json = boost::json;

void fill(std::string_view text, const Values& values, std::string& out) {
  out = take_until(text, '<');
  while (!text.empty()) {
    const std::string_view name = take_until(text, '>');
    const auto found = values.find(name);
    if (found == values.end()) {
      throw std::runtime_error("the script has no value for <" + std::string(name) + ">");
    }
    append(out, found->second, take_until(text, '<'));
  }
}

Step read_step(const json::value& step) {
  const auto text = [&](const char* name) { return json::value_to<std::string>(step.at(name)); };
  const auto algorithm = parse_algorithm(text("algorithm"));
  if (!algorithm) {
    throw std::runtime_error("the script has an unknown algorithm: " + text("algorithm"));
  }
  return {.request = text("request"),
          .to_sign = text("to_sign"),
          .algorithm = *algorithm,
          .key = text("key"),
          .base64 = step.at("base64").as_bool(),
          .status = step.at("status").to_number<unsigned>(),
          .keep = json::value_to<std::vector<std::string>>(step.at("keep"))};
}

}  // namespace

void Step::write(Values& values, std::string& out) const {
  if (!to_sign.empty()) {
    fill(to_sign, values, out);
    const Digest signature = digest(algorithm, std::array{std::string_view(out)}, key);
    values["signature"] = base64 ? signature.base64() : to_hex(signature.bytes());
  }
  fill(request, values, out);
}

void Step::accept(unsigned answer_status, std::string_view body, Values& values) const {
  if (answer_status != status) {
    throw std::runtime_error("an answer was " + std::to_string(answer_status) + ", not " +
                             std::to_string(status) + ": " + std::string(body.substr(0, 300)));
  }
  if (keep.empty()) {
    return;
  }
  const json::value answer = json::parse(body);
  for (const std::string& name : keep) {
    const json::value& member = answer.at("data").at(name);
    values[name] = member.is_string() ? std::string(member.get_string()) : json::serialize(member);
  }
}

std::vector<Flow> read_script(const std::string& file) {
  std::vector<Flow> flows;
  std::ifstream input(file);
  for (std::string line; std::getline(input, line);) {
    const json::value steps = json::parse(line);
    Flow& flow = flows.emplace_back();
    for (const json::value& step : steps.as_array()) {
      flow.push_back(read_step(step));
    }
    if (flow.empty()) {
      throw std::runtime_error(file + " has a flow with no steps");
    }
  }
  if (flows.empty()) {
    throw std::runtime_error(file + " is missing or empty");
  }
  return flows;
}

}  // namespace saltgate::bench
