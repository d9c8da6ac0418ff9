// The command line's grammar. CLI11 is slow to compile, so only this file includes it.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <exception>
#include <functional>
#include <iostream>
#include <memory>
#include <span>
#include <utility>

#include "cli/commands/commands.hpp"
#include "cli/output/terminal.hpp"
#include "model/values/parse.hpp"

namespace saltgate::cli {
namespace {

/// Adds a command, which runs once the whole line has been read. Returns it, and its options.
template <typename Options>
std::pair<CLI::App&, Options&> add_command(CLI::App& parent, const char* name,
                                           int (*run)(const Options&), const char* help) {
  const auto options = std::make_shared<Options>();
  CLI::App& command = *parent.add_subcommand(name, help);
  // This is CLI11's way to end with an exit status.
  command.callback([options, run] { throw CLI::RuntimeError(run(*options)); });
  return {command, *options};
}

CLI::Option* add_text(CLI::App& command, const std::string& names, const std::string& placeholder,
                      std::string& target, const std::string& help) {
  return command.add_option(names, target, help)->type_name(placeholder)->default_str(target);
}

/// Hands over each use of the option as it was typed. Binding a vector would let CLI11 give `{}`
/// and `[a,b]` meanings of its own, and those are JSON bodies.
CLI::Option* add_raw(CLI::App& command, const std::string& names, const std::string& placeholder,
                     const std::function<void(std::string)>& take, const std::string& help) {
  return command
      .add_option(names, CLI::callback_t([](const CLI::results_t&) { return true; }), help)
      ->type_name(placeholder)
      ->take_all()
      ->each(take);
}

void add_serve(CLI::App& app) {
  auto [command, options] = add_command(app, "serve", run_serve, "Run the gateway");
  add_text(command, "-c,--config", "FILE", options.config, "The configuration");
  add_raw(
      command, "--listen", "HOST:PORT", [&](std::string text) { options.listen = std::move(text); },
      "Replaces server.listen; port 0 takes a free one");
  add_raw(
      command, "--upstream", "URL", [&](std::string text) { options.upstream = std::move(text); },
      "Replaces the file's top-level upstream");
  command.add_flag("--dev", options.dev, "Issue signatures for every app, to anyone");
}

void add_demo(CLI::App& app) {
  auto [command, options] = add_command(
      app, "demo", run_demo, "Run a protected sample API and the console, with sample data");
  add_text(command, "--listen", "HOST:PORT", options.listen, "Port 0 takes a free one");
  add_text(command, "--admin-listen", "HOST:PORT", options.admin_listen,
           "The console's; default 127.0.0.1:8081, or a free port if --listen takes one");
}

void add_init(CLI::App& app) {
  auto [command, options] =
      add_command(app, "init", run_init, "Write saltgate.yaml and .env here, with a fresh secret");
  add_text(command, "--listen", "HOST:PORT", options.listen, "Where the gateway will listen");
  add_text(command, "--upstream", "URL", options.upstream, "The API to protect");
}

void add_check(CLI::App& app) {
  auto [command, options] =
      add_command(app, "check", run_check, "Validate a configuration, and warn of weak choices");
  add_text(command, "-c,--config", "FILE", options.config, "The configuration");
  command.add_flag("--json", options.json, "Print JSON, with the apps and routes");
}

void add_explain(CLI::App& app) {
  auto [command, options] =
      add_command(app, "explain", run_explain, "Say why a captured request fails");
  add_text(command, "request", "FILE", options.file,
           "Raw HTTP, or a browser's \"copy as cURL\"; - for standard input")
      ->required();
  add_text(command, "-c,--config", "FILE", options.config, "The configuration");
  add_text(command, "--at", "TIME", options.at, "When the request arrived; judge it as of then");
  command.add_flag("--json", options.json, "Print JSON");
}

void add_request_options(CLI::App& command, RequestOptions& options) {
  add_text(command, "url", "URL", options.url, "A URL, or a path under API_BASE_URL")->required();
  add_text(command, "-X,--request", "METHOD", options.method, "Default: GET, or POST with data");
  add_raw(
      command, "-H,--header", "'NAME: VALUE'",
      [&](std::string text) { options.headers.push_back(std::move(text)); }, "A header");
  CLI::Option* data = add_raw(
      command, "-d,--data", "DATA",
      [&](std::string text) { options.data.push_back(std::move(text)); },
      "The body: a form, unless -H gives a Content-Type. @FILE reads a file");
  add_raw(
      command, "--data-binary", "DATA",
      [&](std::string text) {
        options.data.push_back(std::move(text));
        options.binary = true;
      },
      "As -d, but a file keeps its line breaks")
      ->excludes(data);
  add_text(command, "--scheme", "NAME", options.scheme,
           "rfc9421, header, appid or accesskey (default: SIGN_SCHEME, else accesskey)");
  add_text(command, "-c,--config", "FILE", options.config,
           "A configuration that declares the scheme");
  add_text(command, "--algorithm", "NAME", options.algorithm,
           "Default: SIGN_ALGORITHM, else the scheme's own");
  command.add_flag("--with-params", options.with_params, "header: the route has with-params");
  add_text(command, "--template", "PATH", options.path_template,
           "header: sign this template rather than the request's path");
  add_text(command, "--env-file", "FILE", options.env_file, "Read this instead of .env");
  command.add_flag("--json", options.json, "Print JSON");
  command.footer(
      "ACCESS_KEY_ID, SECRET_KEY or PRIVATE_KEY_FILE, CHANNEL_ID and API_BASE_URL come from the "
      "environment, else .env.");
}

void add_sign(CLI::App& app) {
  auto [command, options] =
      add_command(app, "sign", run_sign, "Print a signed request as a curl line");
  add_request_options(command, options);
}

void add_call(CLI::App& app) {
  auto [command, options] = add_command(app, "call", run_call, "Send a signed request");
  add_request_options(command, options.request);
  command.add_option("-m,--max-time", options.max_seconds, "Give up after this long; 0 for never")
      ->type_name("SECONDS")
      ->capture_default_str();
  command.add_option("--cacert", options.cacert, "Trust only the authorities in this PEM file")
      ->type_name("FILE");
  command.add_flag("--unsigned-response", options.unsigned_response,
                   "appid: the route has sign-response: false");
}

void note_change(catalog::Record& changes, const std::string& member, catalog::Datum value) {
  if (const catalog::Datum* earlier = changes.find(member);
      earlier != nullptr && *earlier != value) {
    throw CLI::ValidationError(concat("`", member, "` is given two values; keep one"));
  }
  changes.set(member, std::move(value));
}

void add_toggle(CLI::App& command, const model::Field& field, catalog::Record& changes) {
  const std::string name(field.name);
  const auto take = [&changes, name](const std::string& text) {
    try {
      note_change(changes, name, model::parse_boolean(text));
    } catch (const model::ValueError& error) {
      throw CLI::ValidationError(error.what());
    }
  };
  command.add_flag(field.option(), field.help().english())->take_all()->each(take);
  command
      .add_flag_callback(
          field.opposite_flag.empty() ? "--no-" + name : std::string(field.opposite_flag),
          [&changes, name] { note_change(changes, name, false); }, "The opposite")
      ->disable_flag_override();
}

void add_value(CLI::App& command, const model::Field& field, catalog::Record& changes) {
  const auto take = [&changes, &field](const std::string& text) {
    const auto* earlier = std::get_if<std::string>(changes.find(field.name));
    if (field.shape() == model::Shape::list && earlier != nullptr) {
      changes.set(field.name, concat(*earlier, ',', text));
    } else {
      note_change(changes, std::string(field.name), text);
    }
  };
  std::string help = field.help().english();
  if (field.type == model::Type::level || field.type == model::Type::algorithm) {
    const std::string usual = model::to_text(field.default_value());
    append(help, " (", model::to_text(model::choices_of(field.type, {}), ", "),
           usual.empty() ? "" : "; default: ", usual, ')');
  }
  add_raw(command, field.option(), std::string(model::kTypes.at(field.type).placeholder), take,
          help);
}

void add_secret(CLI::App& command, const model::Field& field, ManageOptions& options) {
  const auto take = [&options, &field](std::int64_t count) {
    if (count > 0 && !std::exchange(options.secret_on_input, field.name).empty()) {
      throw CLI::ValidationError("standard input can give only one secret at a time");
    }
  };
  command.add_flag_function(
      field.option(), take,
      concat("Read the ", to_lower(field.label().english()), " from standard input",
             field.type == model::Type::secrets ? " rather than make one" : ""));
}

void add_changes(CLI::App& command, ManageOptions& options) {
  const std::span<const model::Field> fields = layout_of(options.kind).settings();
  for (const model::Field& field : fields) {
    // Only a rotation changes an app's secret, and it changes nothing else.
    const bool is_offered = field.type == model::Type::secrets ? options.verb != Verb::set
                                                               : options.verb != Verb::rotate;
    if (!is_offered || field.has(model::kFileOnly)) {
      continue;
    }
    if (field.is_secret()) {
      add_secret(command, field, options);
    } else if (field.type == model::Type::boolean) {
      add_toggle(command, field, options.changes);
    } else {
      add_value(command, field, options.changes);
    }
  }
  if (options.verb == Verb::set) {
    // It takes a setting's name, or its option's.
    const auto clear = [&options, fields](const std::string& name) {
      const auto field = std::ranges::find(fields, "--" + name, &model::Field::option);
      note_change(options.changes, field == fields.end() ? name : std::string(field->name), {});
    };
    add_raw(command, "--clear", "NAME", clear, "Return a value to its default: expire-time, ...");
  }
}

void add_query(CLI::App& command, ManageOptions& options) {
  catalog::Query& query = options.query;
  if (options.kind == catalog::Kind::grant) {
    command.add_option("app", query.app_code, "Only this app's")->type_name("CODE");
  }
  add_text(command, "--search", "TEXT", query.search, "Only those that hold this text");
  command.add_option("--limit", query.limit, "At most this many")->type_name("N");
  command.add_option("--offset", query.offset, "Skip this many")->type_name("N");
}

void add_key(CLI::App& command, ManageOptions& options) {
  options.key.resize(options.kind == catalog::Kind::grant ? 2 : 1);
  if (options.kind != catalog::Kind::route) {
    add_text(command, "app", "CODE", options.key.front(), "The app's code")->required();
  }
  if (options.kind != catalog::Kind::app) {
    add_text(command, "path", "PATH", options.key.back(), "A path or a pattern")->required();
  }
}

void add_verb(CLI::App& group, catalog::Kind kind, Verb verb, const char* name, const char* help) {
  auto [command, options] = add_command(group, name, run_manage, help);
  options.kind = kind;
  options.verb = verb;
  if (verb == Verb::list) {
    add_query(command, options);
  } else if (verb != Verb::migrate) {
    add_key(command, options);
  }
  if (verb == Verb::add || verb == Verb::set || verb == Verb::rotate) {
    add_changes(command, options);
  }
  if (verb == Verb::rotate) {
    add_text(command, "--grace", "DURATION", options.grace,
             "How long the old secret stays valid; 0 ends all old ones");
  }
  add_text(command, "-c,--config", "FILE", options.config, "The configuration");
  command.add_flag("--json", options.json, "Print JSON");
}

void add_manage(CLI::App& app) {
  using catalog::Kind;
  for (const Kind kind : {Kind::app, Kind::route, Kind::grant}) {
    const std::string noun(to_string(kind));
    CLI::App& group = *app.add_subcommand(noun, concat("Manage the database's ", noun, "s"));
    group.require_subcommand(1);
    add_verb(group, kind, Verb::add, "add", "Create one");
    add_verb(group, kind, Verb::list, "list", "List them");
    add_verb(group, kind, Verb::show, "show", "Show one");
    add_verb(group, kind, Verb::set, "set", "Change one");
    add_verb(group, kind, Verb::remove, "remove", "Remove one");
    if (kind == Kind::app) {
      add_verb(group, kind, Verb::rotate, "rotate", "Give one a new secret");
    }
  }
  CLI::App& group = *app.add_subcommand("db", "Manage the database itself");
  group.require_subcommand(1);
  add_verb(group, Kind::app, Verb::migrate, "migrate", "Create the tables that it lacks");
}

int run(int argc, char** argv) {
  CLI::App app("Saltgate checks the signatures of API requests, and forwards those that hold.",
               "saltgate");
  app.set_version_flag("--version", "saltgate " SALTGATE_VERSION);
  app.require_subcommand(0, 1);
  for (const auto add :
       {add_serve, add_demo, add_init, add_check, add_explain, add_sign, add_call, add_manage}) {
    add(app);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::RuntimeError& finished) {
    return finished.get_exit_code();
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? kSuccess : kBadUsage;
  }
  std::cerr << app.help();
  return kBadUsage;
}

}  // namespace
}  // namespace saltgate::cli

int main(int argc, char** argv) {
  try {
    return saltgate::cli::run(argc, argv);
  } catch (const std::exception& error) {
    saltgate::cli::tell(error.what());
    return saltgate::cli::kFailure;
  }
}
