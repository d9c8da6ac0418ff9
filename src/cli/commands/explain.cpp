#include <algorithm>
#include <iostream>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "cli/commands/commands.hpp"
#include "cli/inspection.hpp"
#include "cli/output/terminal.hpp"
#include "config/file/text_file.hpp"
#include "config/load.hpp"
#include "explain/diagnosis.hpp"
#include "store/redis/secret_source.hpp"

namespace saltgate::cli {
namespace {

std::string read_input() {
  std::ostringstream bytes;
  bytes << std::cin.rdbuf();
  return std::move(bytes).str();
}

/// Unix time in seconds or milliseconds, or a date and time.
Millis parse_moment(const std::string& text, const TimeZone& zone) {
  constexpr std::size_t kSecondsDigits = 10;
  constexpr std::size_t kMillisDigits = 13;
  if ((text.size() == kSecondsDigits || text.size() == kMillisDigits) &&
      std::ranges::all_of(text, is_digit)) {
    return std::stoll(text) * (text.size() == kSecondsDigits ? kSecond : 1);
  }
  if (const std::optional<Millis> moment = zone.parse(text)) {
    return *moment;
  }
  throw std::runtime_error("--at: give a time such as 2030-01-31T08:00:00+08:00, or Unix time");
}

std::string describe(const explain::Diagnosis& diagnosis) {
  constexpr std::size_t kLabelWidth = 16;
  std::string text;
  const auto line = [&](std::string_view label, std::string_view value) {
    if (!value.empty()) {
      append(text, label, std::string(kLabelWidth - label.size(), ' '), harmless(value), '\n');
    }
  };
  const Check& refusal = diagnosis.refusal;
  const bool searched = diagnosis.signature > explain::Finding::right;
  line("Route", diagnosis.route);
  line("Scheme", diagnosis.scheme);
  line("App", diagnosis.app);
  line("Verdict", refusal ? to_string(refusal->error) : "ok (replays and limits are not checked)");
  // What the search found says more than the general advice.
  if (refusal && (!searched || refusal->error != Error::bad_signature)) {
    line("", refusal->message.english());
  }
  line("Algorithm", diagnosis.algorithm);
  line("String to sign", diagnosis.string_to_sign);
  line("Client signed", diagnosis.client_signed);
  line("Signature", explain::describe(diagnosis.signature));
  for (const explain::Mistake& mistake : diagnosis.mistakes) {
    line("Mistake", concat(mistake.id, ": ", mistake.cause.english()));
    line("Cure", mistake.cure.english());
  }
  for (const Message& note : diagnosis.notes) {
    line("Note", note.english());
  }
  return text;
}

}  // namespace

int run_explain(const ExplainOptions& options) {
  config::Loaded loaded = config::load_file(options.config);
  config::Settings& settings = loaded.settings;
  explain::Circumstances circumstances{.now = system_time()};
  if (!options.at.empty()) {
    circumstances.arrived = parse_moment(options.at, settings.time_zone);
  }
  const explain::Capture capture =
      explain::read_capture(options.file == "-" ? read_input() : config::read_file(options.file));

  loaded.notices.clear();
  for (const std::string& problem : inspect_stores(loaded)) {
    tell(concat("bad row: ", problem));
  }
  std::ranges::for_each(loaded.notices, tell);
  if (settings.secrets_from_redis) {
    store::redis::SecretSource(settings.redis, [] {}).apply(settings.apps);
  }
  const Directory directory(settings.policy, std::move(settings.apps), std::move(settings.routes));
  const explain::Diagnosis diagnosis = explain::diagnose(directory, capture, circumstances);
  print(options.json ? explain::to_json(diagnosis) + '\n' : describe(diagnosis));
  return diagnosis.refusal ? kFailure : kSuccess;
}

}  // namespace saltgate::cli
