// The command line's grammar. CLI11 is slow to compile, so only this file includes it.
#include <CLI/CLI.hpp>
#include <exception>
#include <functional>
#include <iostream>
#include <memory>

#include "cli/commands.hpp"
#include "cli/demo/demo.hpp"
#include "cli/terminal.hpp"
#include "config/address.hpp"

namespace saltgate::cli {
namespace {

/// What the chosen command does, once the whole line has been read.
using Action = std::function<int()>;

template <typename Options>
Options& on_command(CLI::App& command, Action& chosen, int (*run)(const Options&)) {
  const auto options = std::make_shared<Options>();
  command.callback([&chosen, options, run] { chosen = [options, run] { return run(*options); }; });
  return *options;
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

void add_serve(CLI::App& app, Action& chosen) {
  CLI::App& command = *app.add_subcommand("serve", "Run the gateway");
  ServeOptions& options = on_command(command, chosen, run_serve);
  add_text(command, "-c,--config", "FILE", options.config, "The configuration");
  add_raw(
      command, "--listen", "HOST:PORT", [&](std::string text) { options.listen = std::move(text); },
      "Replaces server.listen; port 0 takes a free one");
  add_raw(
      command, "--upstream", "URL", [&](std::string text) { options.upstream = std::move(text); },
      "Replaces the file's top-level upstream");
  command.add_flag("--dev", options.dev, "Issue signatures for every app, to anyone");
}

struct DemoOptions {
  std::string listen = config::to_string(config::ListenAddress{});
};

int start_demo(const DemoOptions& options) {
  return run_demo(parse_flag("--listen", options.listen, config::parse_listen));
}

void add_demo(CLI::App& app, Action& chosen) {
  CLI::App& command =
      *app.add_subcommand("demo", "Run a protected sample API and a page to try it");
  DemoOptions& options = on_command(command, chosen, start_demo);
  add_text(command, "--listen", "HOST:PORT", options.listen, "Port 0 takes a free one");
}

void add_init(CLI::App& app, Action& chosen) {
  CLI::App& command =
      *app.add_subcommand("init", "Write saltgate.yaml and .env here, with a fresh secret");
  InitOptions& options = on_command(command, chosen, run_init);
  add_text(command, "--listen", "HOST:PORT", options.listen, "Where the gateway will listen");
  add_text(command, "--upstream", "URL", options.upstream, "The API to protect");
}

void add_check(CLI::App& app, Action& chosen) {
  CLI::App& command =
      *app.add_subcommand("check", "Validate a configuration, and warn of weak choices");
  CheckOptions& options = on_command(command, chosen, run_check);
  add_text(command, "-c,--config", "FILE", options.config, "The configuration");
  command.add_flag("--json", options.json, "Print JSON, with the apps and routes");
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
           "header, appid or accesskey (default: SIGN_SCHEME, else accesskey)");
  add_text(command, "--algorithm", "NAME", options.algorithm,
           "Default: SIGN_ALGORITHM, else the scheme's own");
  command.add_flag("--with-params", options.with_params, "header: the route has with-params");
  add_text(command, "--template", "PATH", options.path_template,
           "header: sign this template rather than the request's path");
  add_text(command, "--env-file", "FILE", options.env_file, "Read this instead of .env");
  command.add_flag("--json", options.json, "Print JSON");
  command.footer(
      "ACCESS_KEY_ID, SECRET_KEY, CHANNEL_ID and API_BASE_URL come from the environment, else "
      ".env.");
}

void add_sign(CLI::App& app, Action& chosen) {
  CLI::App& command = *app.add_subcommand("sign", "Print a signed request as a curl line");
  add_request_options(command, on_command(command, chosen, run_sign));
}

void add_call(CLI::App& app, Action& chosen) {
  CLI::App& command = *app.add_subcommand("call", "Send a signed request");
  CallOptions& options = on_command(command, chosen, run_call);
  add_request_options(command, options.request);
  command.add_option("-m,--max-time", options.max_seconds, "Give up after this long; 0 for never")
      ->type_name("SECONDS")
      ->capture_default_str();
  command.add_flag("--unsigned-response", options.unsigned_response,
                   "appid: the route has sign-response: false");
}

int run(int argc, char** argv) {
  CLI::App app("Saltgate checks the signatures of API requests, and forwards those that hold.",
               "saltgate");
  app.set_version_flag("--version", "saltgate " SALTGATE_VERSION);
  app.require_subcommand(0, 1);
  Action chosen;
  for (const auto add : {add_serve, add_demo, add_init, add_check, add_sign, add_call}) {
    add(app, chosen);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? kSuccess : kBadUsage;
  }
  if (!chosen) {
    std::cerr << app.help();
    return kBadUsage;
  }
  return chosen();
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
