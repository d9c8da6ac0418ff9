// Sends a file of cases (see tests/sdk) through saltgate::Client, and prints each one's verdict.
#include <curl/curl.h>

#include <boost/json/parse.hpp>
#include <fstream>
#include <iostream>
#include <memory>
#include <saltgate/client.hpp>
#include <sstream>

namespace {

namespace json = boost::json;

std::string text(const json::value& value) {
  return std::string(value.as_string());
}

std::string escaped(const json::value& value) {
  const json::string& plain = value.as_string();
  const std::unique_ptr<char, decltype(&curl_free)> encoded(
      curl_easy_escape(nullptr, plain.c_str(), static_cast<int>(plain.size())), curl_free);
  return encoded.get();
}

std::string form(const json::value& pairs) {
  std::ostringstream out;
  const char* separator = "";
  for (const json::value& pair : pairs.as_array()) {
    out << std::exchange(separator, "&") << escaped(pair.at(0)) << '=' << escaped(pair.at(1));
  }
  return out.str();
}

/// libcurl does not hand out the bytes of its own multipart bodies, so they cannot be signed.
std::string multipart(const json::value& pairs) {
  std::ostringstream out;
  for (const json::value& pair : pairs.as_array()) {
    out << "--cross-check\r\nContent-Disposition: form-data; name=\"" << text(pair.at(0))
        << "\"\r\n\r\n"
        << text(pair.at(1)) << "\r\n";
  }
  return out.str() + "--cross-check--\r\n";
}

saltgate::OutgoingRequest request_of(const json::value& call) {
  saltgate::OutgoingRequest request{text(call.at("method")), text(call.at("path"))};
  if (const std::string query = form(call.at("query")); !query.empty()) {
    request.target += '?' + query;
  }
  const std::string type = text(call.at("body_type"));
  if (type == "form") {
    request.headers = {{"Content-Type", "application/x-www-form-urlencoded"}};
    request.body = form(call.at("fields"));
  } else if (type == "multipart") {
    request.headers = {{"Content-Type", "multipart/form-data; boundary=cross-check"}};
    request.body = multipart(call.at("fields"));
  } else if (type == "json") {
    request.headers = {{"Content-Type", "application/json"}};
    request.body = text(call.at("json"));
  }
  return request;
}

std::string verdict(const std::string& base_url, const json::value& call) {
  const saltgate::Client client(base_url,
                                {.scheme = text(call.at("scheme")),
                                 .app = text(call.at("app")),
                                 .secret = saltgate::Secret(text(call.at("secret"))),
                                 .channel = text(call.at("channel")),
                                 .algorithm = saltgate::parse_algorithm(text(call.at("algorithm"))),
                                 .with_params = call.at("with_params").as_bool(),
                                 .path_template = text(call.at("path_template"))});
  try {
    const int status = client.send(request_of(call)).status;
    return status / 100 == 2 ? "ok" : std::to_string(status);
  } catch (const saltgate::CallError& refusal) {
    return refusal.error();
  }
}

}  // namespace

int main(int count, char** arguments) try {
  if (count != 2) {
    throw std::invalid_argument("Usage: crosscheck CASES_FILE");
  }
  std::ostringstream file;
  file << std::ifstream(arguments[1]).rdbuf();
  const json::value plan = json::parse(file.str());
  for (const json::value& call : plan.at("cases").as_array()) {
    std::cout << verdict(text(plan.at("base_url")), call) << '\n';
  }
} catch (const std::exception& failure) {
  std::cerr << failure.what() << '\n';
  return 1;
}
