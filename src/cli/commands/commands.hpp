#pragma once

#include <optional>
#include <string>
#include <vector>

// One function for each command. It returns the exit status, or throws with cause and cure.
namespace saltgate::cli {

inline constexpr int kSuccess = 0;
inline constexpr int kFailure = 1;
inline constexpr int kBadUsage = 2;

inline constexpr const char* kDefaultConfig = "saltgate.yaml";

struct ServeOptions {
  std::string config = kDefaultConfig;
  std::optional<std::string> listen;
  std::optional<std::string> upstream;
  bool dev = false;
};
int run_serve(const ServeOptions& options);

struct InitOptions {
  std::string listen = "127.0.0.1:8080";
  std::string upstream = "http://127.0.0.1:9000";
};
int run_init(const InitOptions& options);

struct CheckOptions {
  std::string config = kDefaultConfig;
  bool json = false;
};
int run_check(const CheckOptions& options);

struct ExplainOptions {
  std::string config = kDefaultConfig;
  std::string file;
  std::string at;
  bool json = false;
};
int run_explain(const ExplainOptions& options);

/// What `sign` and `call` share. Empty text means that the option was not given.
struct RequestOptions {
  std::string url;
  std::string method;
  std::vector<std::string> headers;
  std::vector<std::string> data;
  /// The data came by --data-binary, so a file keeps its line breaks.
  bool binary = false;

  std::string env_file;
  /// The configuration whose declared schemes `scheme` may name.
  std::string config;
  std::string scheme;
  std::string algorithm;
  bool with_params = false;
  std::string path_template;
  bool json = false;
};
int run_sign(const RequestOptions& options);

struct CallOptions {
  RequestOptions request;
  int max_seconds = 60;
  std::string cacert;
  bool unsigned_response = false;
};
int run_call(const CallOptions& options);

}  // namespace saltgate::cli
