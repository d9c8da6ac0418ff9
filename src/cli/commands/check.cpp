#include "cli/commands/commands.hpp"
#include "cli/inspection.hpp"
#include "cli/output/json_output.hpp"
#include "cli/output/terminal.hpp"
#include "cli/output/text_output.hpp"
#include "config/load.hpp"
#include "config/warnings/warnings.hpp"
#include "gateway/reload.hpp"

namespace saltgate::cli {
namespace {

std::string counted(std::size_t count, std::string_view noun) {
  return concat(std::to_string(count), " ", noun, count == 1 ? "" : "s");
}

int report(const CheckOptions& options) {
  config::Loaded loaded = config::load_file(options.config);
  const gateway::Certificates tls = gateway::load_certificates(loaded.settings, system_time());
  if (!tls.warnings.empty()) {
    loaded.warnings.push_back({"expired_certificate",
                               "Clients refuse an expired certificate. Renew it, and reload.",
                               tls.warnings});
  }
  const std::vector<std::string> bad_rows = inspect_stores(loaded);
  const int status = bad_rows.empty() ? kSuccess : kFailure;
  std::vector<config::Warning> warnings = config::find_warnings(loaded.settings, system_time());
  warnings.insert(warnings.begin(), loaded.warnings.begin(), loaded.warnings.end());
  if (options.json) {
    print(check_json(loaded, warnings, bad_rows));
    return status;
  }
  std::string text;
  for (const std::string& notice : loaded.notices) {
    append(text, harmless(notice), "\n");
  }
  for (const config::Warning& warning : warnings) {
    text += warning_text(warning);
  }
  for (const std::string& problem : bad_rows) {
    append(text, "bad row: ", harmless(problem), "\n");
  }
  const std::string verdict = bad_rows.empty() ? " is valid: "
                                               : concat(" is valid, but its database has ",
                                                        counted(bad_rows.size(), "bad row"), ": ");
  print(concat(text, options.config, verdict, counted(loaded.settings.apps.size(), "app"), ", ",
               counted(loaded.settings.routes.size(), "route"), ", ",
               counted(warnings.size(), "warning"), "\n"));
  return status;
}

}  // namespace

int run_check(const CheckOptions& options) {
  try {
    return report(options);
  } catch (const std::runtime_error& error) {
    if (options.json) {
      print(invalid_json(error.what()));
    }
    throw;
  }
}

}  // namespace saltgate::cli
