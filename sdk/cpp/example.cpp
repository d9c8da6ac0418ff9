// Makes one signed call, with settings from the environment or from ./.env.
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <saltgate/client.hpp>

namespace {

std::string trimmed(std::string text) {
  text.erase(text.find_last_not_of(" \t\r") + 1);
  text.erase(0, text.find_first_not_of(" \t"));
  return text;
}

std::string unquoted(const std::string& value) {
  if (value.starts_with('"') || value.starts_with('\'')) {
    return value.substr(1, value.find(value.front(), 1) - 1);
  }
  return trimmed(value.substr(0, value.find(" #")));
}

std::string from_dotenv(const std::string& name) {
  std::ifstream file(".env");
  for (std::string line; std::getline(file, line);) {
    for (const std::string_view prefix : {"\xEF\xBB\xBF", "export "}) {
      line = trimmed(line.substr(line.starts_with(prefix) ? prefix.size() : 0));
    }
    const std::size_t equals = line.find('=');
    if (equals != std::string::npos && trimmed(line.substr(0, equals)) == name) {
      return unquoted(trimmed(line.substr(equals + 1)));
    }
  }
  return {};
}

std::string setting(const std::string& name, const char* fallback = nullptr) {
  const char* set = std::getenv(name.c_str());
  std::string value = set != nullptr && *set != '\0' ? set : from_dotenv(name);
  if (!value.empty()) {
    return value;
  }
  if (fallback == nullptr) {
    throw std::runtime_error(name + " is not set; put it in .env or the environment.");
  }
  return fallback;
}

}  // namespace

int main() try {
  const auto algorithm = saltgate::parse_algorithm(setting("SIGN_ALGORITHM", "md5"));
  if (!algorithm) {
    throw std::runtime_error("SIGN_ALGORITHM is unknown; use one such as md5 or hmac-sha256.");
  }
  const saltgate::Client client(setting("API_BASE_URL"),
                                {.app = setting("ACCESS_KEY_ID"),
                                 .secret = saltgate::Secret(setting("SECRET_KEY")),
                                 .channel = setting("CHANNEL_ID", ""),
                                 .algorithm = algorithm});
  const saltgate::Response response = client.send({.target = "/api/orders"});
  std::cout << response.body << '\n';
  return response.status / 100 == 2 ? 0 : 1;
} catch (const std::exception& failure) {
  std::cerr << failure.what() << '\n';
  return 1;
}
