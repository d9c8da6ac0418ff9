#pragma once

#include <optional>
#include <string>
#include <vector>

#include "store/sql/catalog/record.hpp"

// One function for each command. It returns the exit status, or throws with cause and cure.
namespace saltgate::cli {

inline constexpr int kSuccess = 0;
inline constexpr int kFailure = 1;
inline constexpr int kBadUsage = 2;

inline constexpr const char* kDefaultConfig = "saltgate.yaml";
inline constexpr const char* kDefaultListen = "127.0.0.1:8080";

struct ServeOptions {
  std::string config = kDefaultConfig;
  std::optional<std::string> listen;
  std::optional<std::string> upstream;
  bool dev = false;
};
int run_serve(const ServeOptions& options);

struct DemoOptions {
  std::string listen = kDefaultListen;
  std::string admin_listen;
};
int run_demo(const DemoOptions& options);

struct InitOptions {
  std::string listen = kDefaultListen;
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

namespace catalog = store::catalog;

enum class Verb { add, list, show, set, remove, rotate, migrate };

/// For the commands that manage a database: app, route, grant and db.
struct ManageOptions {
  catalog::Kind kind = catalog::Kind::app;
  Verb verb = Verb::list;
  std::string config = kDefaultConfig;
  bool json = false;

  catalog::Key key;
  catalog::Record changes;
  /// The name of the secret that is to be read from standard input, if any.
  std::string secret_on_input;
  catalog::Query query;
  std::string grace = "24h";
};
int run_manage(const ManageOptions& options);

}  // namespace saltgate::cli
