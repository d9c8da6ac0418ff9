#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "cli/commands/commands.hpp"
#include "store/sql/catalog/record.hpp"

// The commands that manage a database: app, route, grant and db.
namespace saltgate::cli {

namespace catalog = store::catalog;

enum class Verb { add, list, show, set, remove, rotate, migrate };

struct ManageOptions {
  catalog::Kind kind = catalog::Kind::app;
  Verb verb = Verb::list;
  std::string config = kDefaultConfig;
  bool json = false;

  catalog::Key key;
  catalog::Record changes;
  /// Standard input has an app's secret, or a route's fixed salt.
  bool secret_on_input = false;
  catalog::Query query;
  std::string grace = "24h";
};
int run_manage(const ManageOptions& options);

/// An option of `add` and `set`, and the member of a record that it changes.
struct ChangeFlag {
  enum class Form {
    value,
    /// May be repeated.
    list,
    /// `names` sets the member to true, and `argument` is the flag that sets it to false.
    toggle,
  };

  catalog::Kind kind;
  const char* member;
  Form form;
  const char* names;
  const char* argument;
  const char* help;
};

inline constexpr auto kChangeFlags = [] {
  using enum catalog::Kind;
  using enum ChangeFlag::Form;
  return std::to_array<ChangeFlag>({
      {app, "app-name", value, "--name", "TEXT", "A label for people"},
      {app, "permit-paths", list, "--permit", "PATH", "Let it call this pattern"},
      {app, "forbidden-paths", list, "--forbid", "PATH", "Keep it from this pattern"},
      {app, "daily-limit", value, "--daily-limit", "N", "Accepted calls a day"},
      {app, "expire-time", value, "--expire-time", "TIME", "Refuse its calls after this"},
      {app, "enabled", toggle, "--enable", "--disable", "Accept its calls"},
      {app, "algorithm", value, "--algorithm", "NAME", "md5 (default), sha1, sha256, hmac-sha256"},
      {app, "channel-id", value, "--channel-id", "ID", "For accesskey (default: its code)"},
      {app, "public-key", value, "--public-key", "BASE64", "An Ed25519 key, for rfc9421"},
      {app, "front-end", toggle, "--front-end", "--no-front-end", "Issue signatures to anyone"},
      {app, "origins", list, "--origin", "URL", "A browser origin that it is served to"},
      {app, "login-check", value, "--login-check", "URL", "Issue only to logins that it accepts"},
      {route, "name", value, "--name", "TEXT", "A label for people"},
      {route, "description", value, "--description", "TEXT", "A longer note"},
      {route, "scheme", list, "--scheme", "NAME",
       "header (default), rfc9421, appid, accesskey, none or a declared one"},
      {route, "level", value, "--level", "NAME", "backend, basic, standard or high"},
      {route, "api-type", value, "--api-type", "N", "1 open, 2 signed (default), 3 with a salt"},
      {route, "rate-limit", value, "--rate-limit", "N", "Accepted calls a minute (default: any)"},
      {route, "enabled", toggle, "--enable", "--disable", "Accept its calls"},
      {route, "ttl", value, "--ttl", "DURATION", "How old a request may be"},
      {route, "with-params", toggle, "--with-params", "--no-with-params", "Sign the parameters"},
      {route, "single-use", toggle, "--single-use", "--no-single-use", "Accept a signature once"},
      {route, "strict", toggle, "--strict", "--no-strict", "Refuse unsigned content"},
      {route, "sign-response", toggle, "--sign-response", "--no-sign-response",
       "appid: sign the reply"},
      {route, "hide-credentials", toggle, "--hide-credentials", "--no-hide-credentials",
       "Keep the signature from the upstream"},
      {grant, "forbids", toggle, "--forbid", "--permit", "Keep the app from the path"},
      {grant, "expire-time", value, "--expire-time", "TIME", "The grant ends after this"},
  });
}();

/// The member that `--clear` means by an option's name, or else the name itself.
std::string member_named(catalog::Kind kind, std::string_view name);

}  // namespace saltgate::cli
