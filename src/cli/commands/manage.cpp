#include <pwd.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <thread>

#include "cli/commands/commands.hpp"
#include "cli/inspection.hpp"
#include "cli/output/terminal.hpp"
#include "cli/output/text_output.hpp"
#include "config/load.hpp"
#include "core/routing/route_rule.hpp"
#include "model/validation.hpp"
#include "store/sql/catalog/catalog.hpp"

namespace saltgate::cli {
namespace {

using catalog::Catalog;
using catalog::Kind;
using catalog::Record;

/// From a terminal one line, which is not echoed; otherwise all there is, less the last line end.
std::string read_secret() {
  constexpr std::size_t kMostBytes = 4096;
  termios before{};
  const bool typed = tcgetattr(STDIN_FILENO, &before) == 0;
  if (typed) {
    termios quiet = before;
    quiet.c_lflag = (quiet.c_lflag & ~tcflag_t{ECHO}) | ECHONL;
    tcsetattr(STDIN_FILENO, TCSANOW, &quiet);
    std::fputs("Secret: ", stderr);
  }
  std::string text;
  for (int letter = std::getchar();
       letter != EOF && (!typed || letter != '\n') && text.size() < kMostBytes;
       letter = std::getchar()) {
    text += static_cast<char>(letter);
  }
  if (typed) {
    tcsetattr(STDIN_FILENO, TCSANOW, &before);
  }
  text.erase(text.find_last_not_of("\r\n") + 1);
  return std::string(without_bom(text));
}

std::string user_name() {
  const passwd* user = getpwuid(getuid());
  return user != nullptr ? user->pw_name : std::to_string(getuid());
}

Record changes_of(const ManageOptions& options) {
  Record changes = options.changes;
  if (!options.secret_on_input.empty()) {
    changes.set(options.secret_on_input, read_secret());
  }
  return changes;
}

void print_record(const ManageOptions& options, const Record& record) {
  print(options.json ? to_json(record) + '\n' : record_text(record));
  if (record.find("secret-key") != nullptr && !options.json) {
    tell("copy the secret-key now; it is not shown again");
  }
}

/// Those of `check` that are about this app, or about this route and its declared schemes.
std::vector<config::Warning> warnings_about(Kind kind, const std::string& key,
                                            config::Loaded loaded) {
  inspect_stores(loaded);
  config::Settings& settings = loaded.settings;
  std::vector<std::string> subjects;
  if (kind == Kind::app) {
    subjects.push_back("app " + key);
  } else {
    std::erase_if(settings.routes, [&](const Route& route) {
      return pattern_shape(route.path) != pattern_shape(key);
    });
    for (const Route& route : settings.routes) {
      subjects.push_back("route " + RouteRule(route, settings.policy).name);
      for (const std::string& scheme : route.schemes) {
        subjects.push_back("scheme " + scheme);
      }
    }
  }
  std::vector<config::Warning> warnings = config::find_warnings(settings, system_time());
  for (config::Warning& warning : warnings) {
    std::erase_if(warning.subjects, [&](const std::string& subject) {
      return std::ranges::count(subjects, subject) == 0;
    });
  }
  std::erase_if(warnings, [](const config::Warning& warning) { return warning.subjects.empty(); });
  return warnings;
}

/// The change has been made by then, so nothing here may fail the command.
void warn_of_change(const ManageOptions& options, const config::Loaded& loaded) try {
  // A grant changes what its app can do.
  const Kind kind = options.kind == Kind::grant ? Kind::app : options.kind;
  for (const config::Warning& warning : warnings_about(kind, options.key.front(), loaded)) {
    std::fputs(warning_text(warning).c_str(), stderr);
  }
} catch (const std::exception& error) {
  tell(concat("the change is made, but could not be checked for weak choices: ", error.what()));
}

void add(const Catalog& store, const ManageOptions& options, const config::Settings& settings) {
  print_record(options, store.create(options.kind, options.key, changes_of(options)));
  if (options.kind == Kind::app && settings.secrets_from_redis) {
    tell(concat("secrets live in Redis, so none was made; set the key sign:secretKey:",
                options.key.front(), " there"));
  }
}

void rotate(const Catalog& store, const ManageOptions& options) {
  const Millis grace = parse_flag(
      "--grace", options.grace, [](std::string_view text) { return model::parse_duration(text); });
  const Record record = store.rotate(
      options.key.front(), grace,
      options.secret_on_input.empty() ? std::nullopt : std::optional(Secret(read_secret())));
  if (!options.json) {
    tell("waiting 2 s, until every running gateway knows the new secret");
  }
  std::this_thread::sleep_for(std::chrono::milliseconds(catalog::kSpreadTime));
  print_record(options, record);
}

void remove(const Catalog& store, const ManageOptions& options) {
  const Record record = store.remove(options.kind, options.key);
  std::string text = concat("removed ", to_string(options.kind));
  for (const std::string& part : options.key) {
    append(text, ' ', harmless(part));
  }
  print((options.json ? to_json(record) : text) + '\n');
}

void migrate(const Catalog& store, const ManageOptions& options) {
  const catalog::Words created = store.migrate();
  std::string text;
  for (const std::string& table : created) {
    append(text, "created ", table, '\n');
  }
  print(options.json ? to_json(Record{{{"created", created}}}) + '\n'
                     : text + "the database is up to date\n");
}

void manage(const ManageOptions& options) {
  const config::Loaded loaded = config::load_file(options.config);
  const config::Settings& settings = loaded.settings;
  if (settings.database.empty()) {
    throw config::ConfigError(
        concat(options.config,
               " is in local mode, so apps and routes live in that file and not in a database; "
               "edit it (`saltgate check --json` lists them), or set `sign.config-mode: "
               "database`"));
  }
  const Catalog store({.url = settings.database,
                       .time_zone = settings.time_zone,
                       .secrets_from_redis = settings.secrets_from_redis,
                       .policy = settings.policy,
                       .actor = "cli " + user_name()});
  switch (options.verb) {
    case Verb::add:
      add(store, options, settings);
      warn_of_change(options, loaded);
      break;
    case Verb::list: {
      const catalog::Page page = store.list(options.kind, options.query);
      print(options.json ? to_json(page) + '\n' : page_text(options.kind, page));
      break;
    }
    case Verb::show:
      print_record(options, store.show(options.kind, options.key));
      break;
    case Verb::set:
      print_record(options, store.change(options.kind, options.key, changes_of(options)));
      warn_of_change(options, loaded);
      break;
    case Verb::remove:
      remove(store, options);
      break;
    case Verb::rotate:
      rotate(store, options);
      break;
    case Verb::migrate:
      migrate(store, options);
      break;
  }
}

}  // namespace

int run_manage(const ManageOptions& options) {
  const auto print_failure = [&](const catalog::Error& error) {
    print(options.json ? to_json(error) + '\n' : "");
  };
  try {
    manage(options);
    return kSuccess;
  } catch (const catalog::Error& error) {
    print_failure(error);
    throw;
  } catch (const config::ConfigError& error) {
    print_failure(catalog::invalid(Message::verbatim(error.what())));
    throw;
  }
}

}  // namespace saltgate::cli
