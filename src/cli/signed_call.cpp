#include "cli/signed_call.hpp"

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <set>
#include <stdexcept>

#include "config/file/dotenv.hpp"
#include "config/file/text_file.hpp"
#include "config/load.hpp"
#include "core/request/headers.hpp"
#include "core/schemes/registry.hpp"
#include "text/encoding.hpp"

namespace saltgate::cli {
namespace {

using Form = config::DotEnv::Form;

/// The environment's variables, and behind them those of `.env`.
class Variables {
 public:
  Variables(const std::string& env_file, config::Environment environment)
      : environment_(std::move(environment)), file_(env_file.empty() ? ".env" : env_file) {
    // A Python virtual environment is often a folder of that name.
    if (!env_file.empty() || std::filesystem::is_regular_file(file_)) {
      dotenv_ = config::DotEnv(config::read_file(file_), file_);
    }
  }

  [[nodiscard]] std::string get(const std::string& name, Form form = Form::text) const {
    std::string value = environment_(name).value_or("");
    if (value.empty()) {
      value = dotenv_.get(name);
      if (const std::string warning = dotenv_.warning(name, form);
          !warning.empty() && warned_.insert(name).second) {
        std::fputs(concat("warning: ", warning, '\n').c_str(), stderr);
      }
    }
    return value;
  }

  [[nodiscard]] std::string require(const std::string& name, Form form = Form::text) const {
    std::string value = get(name, form);
    if (value.empty()) {
      throw std::runtime_error(concat(name, " is not set; put it in ", file_,
                                      " (which `saltgate init` writes) or in the environment"));
    }
    return value;
  }

 private:
  config::Environment environment_;
  std::string file_;
  config::DotEnv dotenv_;
  mutable std::set<std::string> warned_;
};

/// Escapes what may not stand bare in a target, so that no client changes it after signing.
constexpr PercentEncoder kTargetEncoder("-._~!$&'()*+,;=:@/?%", false);

bool is_http_url(std::string_view text) {
  return starts_with_ignoring_case(text, "http://") || starts_with_ignoring_case(text, "https://");
}

std::string absolute_url(const std::string& typed, const Variables& variables) {
  if (is_http_url(typed)) {
    return typed;
  }
  if (!typed.starts_with('/')) {
    throw std::runtime_error(
        "give a URL that starts with http:// or https://, or a path that starts with /");
  }
  std::string base = variables.require("API_BASE_URL", Form::syntax);
  if (!is_http_url(base) || base.find_first_of("?#") != std::string::npos) {
    throw std::runtime_error(
        "API_BASE_URL must be a URL without a query, such as http://127.0.0.1:8080");
  }
  base.erase(base.find_last_not_of('/') + 1);
  return base + typed;
}

// Not by split_url: the host is libcurl's to judge, and it takes more, such as a name in Chinese.
void set_url(SignedCall& call, std::string_view url) {
  url = url.substr(0, url.find('#'));
  const std::size_t host = url.find("//") + 2;
  const std::size_t end = std::min(url.find_first_of("/?", host), url.size());
  call.origin = url.substr(0, end);
  if (end <= host || contains(call.origin, ' ') || std::ranges::any_of(call.origin, is_control)) {
    throw std::runtime_error("the URL has no valid host; write it as http://HOST:PORT/path");
  }
  url.remove_prefix(end);
  call.request.target = concat(url.starts_with('/') ? "" : "/", kTargetEncoder.encode(url));
}

std::pair<std::string, std::string> parse_header(std::string_view line) {
  const bool has_colon = contains(line, ':');
  const std::string_view name = take_until(line, ':');
  const std::string_view value = trim(line, " \t");
  const auto breaks_line = [](char letter) { return is_control(letter) && letter != '\t'; };
  if (!has_colon || !is_token(name) || value.empty() || std::ranges::any_of(value, breaks_line)) {
    throw std::runtime_error("-H takes one line of the form 'Name: value'");
  }
  return {std::string(name), std::string(value)};
}

std::string read_data(const std::string& argument, bool binary) {
  if (!argument.starts_with('@')) {
    return argument;
  }
  std::string bytes = config::read_file(argument == "@-" ? "/dev/stdin" : argument.substr(1));
  if (!binary) {
    if (contains(bytes, '\0')) {
      throw std::runtime_error(concat(
          argument.substr(1), " is binary or UTF-16; save it as UTF-8, or use --data-binary"));
    }
    std::erase_if(bytes, [](char letter) { return letter == '\r' || letter == '\n'; });
  }
  return bytes;
}

void set_content(OutgoingRequest& request, const RequestOptions& options) {
  const bool has_data = !options.data.empty();
  request.method = !options.method.empty() ? options.method : has_data ? "POST" : "GET";
  if (!is_token(request.method) || (request.method == "HEAD" && has_data)) {
    throw std::runtime_error("-X takes a method such as GET or POST, and HEAD takes no data");
  }
  bool has_type = false;
  for (const std::string& line : options.headers) {
    request.headers.push_back(parse_header(line));
    has_type = has_type || equals_ignoring_case(request.headers.back().first, "Content-Type");
  }
  for (const std::string& argument : options.data) {
    append(request.body, request.body.empty() ? "" : "&", read_data(argument, options.binary));
  }
  // It is what curl would add, and the signature depends on it.
  if (has_data && !has_type) {
    request.headers.emplace_back("Content-Type", "application/x-www-form-urlencoded");
  }
}

Secret read_private_key(const std::string& file) {
  // The variable may hold the key itself by mistake, so no message repeats it.
  if (std::error_code unused; !std::filesystem::exists(file, unused)) {
    throw std::runtime_error("PRIVATE_KEY_FILE names no file; set it to the path of the PEM file");
  }
  return Secret(config::read_file(file));
}

/// Those of a built-in scheme; for any other name, the defaults.
Scheme::Traits traits_of(std::string_view name) {
  const Scheme* scheme = find_scheme(name);
  return scheme != nullptr ? scheme->traits() : Scheme::Traits();
}

SignerOptions signer_options(const RequestOptions& options, const Variables& variables) {
  SignerOptions signing{.app = variables.require("ACCESS_KEY_ID"),
                        .channel = variables.get("CHANNEL_ID"),
                        .with_params = options.with_params,
                        .path_template = options.path_template};
  if (const std::string scheme = variables.get("SIGN_SCHEME", Form::syntax); !scheme.empty()) {
    signing.scheme = scheme;
  }
  // Another scheme has other algorithms, so SIGN_ALGORITHM goes with SIGN_SCHEME. One that has no
  // choice of them leaves it to the default scheme.
  const std::string stored =
      traits_of(signing.scheme).fixed_algorithm ? SignerOptions().scheme : signing.scheme;
  if (!options.scheme.empty()) {
    signing.scheme = options.scheme;
  }
  const Scheme::Traits traits = traits_of(signing.scheme);
  std::string algorithm = options.algorithm;
  if (algorithm.empty() && signing.scheme == stored) {
    algorithm = variables.get("SIGN_ALGORITHM", Form::syntax);
  }
  if (const std::string file = variables.get("PRIVATE_KEY_FILE");
      traits.takes_public_keys && !file.empty()) {
    signing.private_key = read_private_key(file);
  } else {
    signing.secret = Secret(variables.require("SECRET_KEY"));
  }
  if (traits.fixed_algorithm && !algorithm.empty() &&
      (signing.secret.empty() || parse_algorithm(algorithm) != traits.fixed_algorithm)) {
    throw std::runtime_error(
        "rfc9421 takes no --algorithm: SECRET_KEY signs with HMAC-SHA256, PRIVATE_KEY_FILE with "
        "Ed25519");
  }
  if (!algorithm.empty()) {
    signing.algorithm = parse_algorithm(algorithm);
    if (!signing.algorithm) {
      throw std::runtime_error(
          "--algorithm or SIGN_ALGORITHM is unknown; use md5, sha1, sha256, sm3 or hmac-sha256");
    }
  }
  if (signing.scheme != "header" && (options.with_params || !options.path_template.empty())) {
    throw std::runtime_error("--with-params and --template need --scheme header");
  }
  return signing;
}

}  // namespace

SignedCall prepare_call(const RequestOptions& options, const config::Environment& environment) {
  const Variables variables(options.env_file, environment);
  SignedCall call{.signing = signer_options(options, variables)};
  if (!options.config.empty()) {
    call.signing.schemes = config::load_schemes(options.config, environment);
  }
  if (!options.algorithm.empty() &&
      std::ranges::count(call.signing.schemes, call.signing.scheme, &DeclaredScheme::name) != 0) {
    throw std::runtime_error("a declared scheme has its own algorithm; leave --algorithm out");
  }
  set_url(call, absolute_url(options.url, variables));
  set_content(call.request, options);
  call.request = Signer(call.signing).sign(std::move(call.request));
  return call;
}

}  // namespace saltgate::cli
