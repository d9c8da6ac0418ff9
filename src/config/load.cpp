#include "config/load.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "config/blocks/blocks.hpp"
#include "config/blocks/scalars.hpp"
#include "config/file/foreign_keys.hpp"
#include "config/file/pasted_text.hpp"
#include "config/file/text_file.hpp"
#include "model/values/record.hpp"
#include "text/spelling.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

TimeZone time_zone(const Value& value) {
  const std::optional<TimeZone> zone = TimeZone::named(trim(value.text()));
  if (!zone) {
    value.fail(
        "is not a zone that this system knows; write a name such as Asia/Shanghai or UTC, and see "
        "that tzdata is installed");
  }
  return *zone;
}

std::filesystem::path folder(const Value& value) {
  std::string text = value.text();
  if (text.empty() || text.starts_with('~') || std::ranges::any_of(text, is_control)) {
    value.fail("must be a folder, absolute or relative to this file; for `~`, write `${HOME}`");
  }
  return text;
}

/// Reads the top level of a file's documents into one Settings.
class Loader {
 public:
  Loader(Settings& settings, std::filesystem::path home)
      : home_(std::move(home)),
        fields_{
            {"server",
             [&](const Value& value) { read_server(value, settings, skip_spring_key()); }},
            {"upstream", into(settings.upstream, text_of<model::Type::upstreams>)},
            {"upstream-tls", into(settings.upstream_tls, read_upstream_tls)},
            {"forward-auth", into(settings.forward_auth, read_forward_auth)},
            {"admin", into(settings.admin, read_admin)},
            {"alerts", into(settings.alerts, read_alerts)},
            {"state-dir", into(settings.state_dir, folder)},
            {"time-zone", into(settings.time_zone, time_zone)},
            {"language", into(settings.language, one_of<Language>("en", "zh"))},
            {"redis", into(settings.redis, redis_url)},
            {"sign", [&](const Value& value) { mode_ = read_sign(value, settings, notices_); }},
            {"database", [&](const Value& value) { read_database(value, settings); }},
            {"schemes", into(settings.policy.schemes, read_schemes)},
            {"routes",
             [&](const Value& value) { settings.routes = read_routes(value, mode_, settings); }},
        } {
    for (const Field& field : fields_) {
      names_.push_back(field.name);
    }
  }
  Loader(const Loader&) = delete;
  Loader& operator=(const Loader&) = delete;

  /// The line of the document's first key that is ours, or 0.
  [[nodiscard]] int first_own_line(const Value& document) const {
    for (const Value& member : document.members()) {
      if (nearest(member.key(), names_).distance == 0 && !is_springs_server_block(member)) {
        return member.line();
      }
    }
    return 0;
  }

  void read(const Value& document) {
    const std::set<int> unindented = falsely_indented_lines(document);
    document.read(fields_, [&](const Value& member) {
      if (const std::string_view home = home_of_stray_key(member.key()); !home.empty()) {
        member.fail(concat("belongs in ", home, "; indent it, with plain spaces"));
      }
      if (member.is_null()) {
        member.note_lookalike(pasted_character(member.key()));
      }
      return !nearly_spells(member.key(), names_) && !is_ours_in_ascii(member.key()) &&
             !unindented.contains(member.line()) && skip(member);
    });
  }

  /// Gives their defaults to the settings that depend on others, or on the file's place.
  void finish(Settings& settings) const {
    if (mode_ == Mode::local && settings.routes.empty()) {
      settings.routes.push_back({.path = "/**"});
    }
    if (mode_ == Mode::database && settings.database.empty()) {
      settings.database = default_database_url(home_);
    }
    settings.state_dir = link_target(home_ / settings.state_dir);
  }

  [[nodiscard]] std::vector<std::string> notices() const {
    std::vector<std::string> notices = notices_;
    if (!skipped_.empty()) {
      notices.push_back("ignored, as other programs' settings: " + model::to_text(skipped_, ", "));
    }
    return notices;
  }

  /// The keys that were ignored, unless the file is Spring's, where most keys are.
  [[nodiscard]] std::vector<std::string> unknown_keys() const {
    return is_springs_ ? std::vector<std::string>() : unknown_;
  }

 private:
  static std::string word_in_ascii(std::string_view key) {
    const std::string ascii = in_ascii(key);
    return std::string(trim(std::string_view(ascii).substr(0, ascii.find(':')), " -"));
  }

  [[nodiscard]] bool is_ours_in_ascii(std::string_view key) const {
    const std::string word = word_in_ascii(key);
    return !pasted_character(key).empty() &&
           (nearest(word, names_).distance == 0 || !home_of_stray_key(word).empty());
  }

  /// A key that is indented with no-break spaces lands at the top level, out of its own block.
  /// These are the ones that have left a block of ours.
  [[nodiscard]] std::set<int> falsely_indented_lines(const Value& document) const {
    std::set<int> lines;
    bool in_ours = false;
    for (const Value& member : document.members()) {
      if (!in_ascii(member.key()).starts_with(' ')) {
        in_ours = nearest(member.key(), names_).distance == 0;
      } else if (const std::string word = word_in_ascii(member.key());
                 in_ours && is_plain_key(word) && !is_spring_server_key(word)) {
        lines.insert(member.line());
      }
    }
    return lines;
  }

  void read_database(const Value& value, Settings& settings) {
    if (mode_ == Mode::database) {
      settings.database = database_url(value, home_);
    } else {
      notices_.emplace_back(
          "`database` is not used, since apps come from this file; to use it, set "
          "`sign.config-mode: database`");
    }
  }

  static bool is_springs_server_block(const Value& member) {
    return relaxed(member.key()) == "server" &&
           std::ranges::all_of(member.members(), is_spring_server_key, &Value::key);
  }

  Value::ForeignTest skip_spring_key() {
    return
        [this](const Value& member) { return is_spring_server_key(member.key()) && skip(member); };
  }

  bool skip(const Value& member) {
    const std::string name = is_plain_key(member.key())
                                 ? member.path()
                                 : concat("the key on line ", std::to_string(member.line()));
    if (std::ranges::find(skipped_, name) == skipped_.end()) {
      skipped_.push_back(name);
      if (!member.is_template()) {
        unknown_.push_back(name);
      }
    }
    is_springs_ = is_springs_ || marks_spring_file(member.path());
    return true;
  }

  std::filesystem::path home_;
  Mode mode_ = Mode::local;
  std::vector<std::string> notices_;
  std::vector<Field> fields_;
  std::vector<std::string_view> names_;
  std::vector<std::string> skipped_;
  std::vector<std::string> unknown_;
  bool is_springs_ = false;
};

/// Runs `read` on the file's text, and names the invisible or look-alike character that fails it.
template <typename Reader>
auto read_text(std::string_view bytes, const std::string& file, const Reader& read) {
  const std::string text = decode_text(bytes, file);
  try {
    return read(text);
  } catch (const ConfigError& error) {
    throw blame_pasted_text(error, text, file, read);
  }
}

Loaded load_decoded(std::string_view text, const std::filesystem::path& file,
                    const Environment& environment) {
  const Source source{file.string(), environment};
  const std::vector<NodePtr> documents = parse_yaml(text, source.file);

  Loaded loaded;
  Settings& settings = loaded.settings;
  Loader loader(settings, file.parent_path());
  int own_line = 0;
  for (const NodePtr& root : documents) {
    const int line = loader.first_own_line(Value(source, root));
    if (line != 0 && own_line != 0) {
      throw ConfigError(source.file, line,
                        concat("two `---` documents hold Saltgate's settings, here and on line ",
                               std::to_string(own_line),
                               ", and Spring's profiles are not read; keep them in one"));
    }
    own_line = std::max(own_line, line);
  }
  for (const NodePtr& root : documents) {
    loader.read(Value(source, root));
  }
  if (own_line == 0) {
    throw ConfigError(
        source.file, 1,
        "holds none of Saltgate's settings; `saltgate init` writes a file to start from");
  }

  loader.finish(settings);
  for (const std::string& notice : loader.notices()) {
    loaded.notices.push_back(concat(source.file, ": ", notice));
  }
  std::vector<std::string> lookalikes;
  lookalikes.reserve(source.lookalikes.size());
  for (const auto& [line, character] : source.lookalikes) {
    lookalikes.push_back(concat("line ", std::to_string(line), ": ", character));
  }
  loaded.warnings = {
      {"unknown_key",
       "Saltgate has no such key, so it has no effect. Remove it, or look for the right one in "
       "configuration.md.",
       loader.unknown_keys()},
      {"invisible_character",
       "It counts as part of the text. Unless that is meant, remove it; but that changes a secret "
       "or a salt, so its clients must change theirs too.",
       lines_with_invisible_characters(text)},
      {"lookalike_character",
       "It counts as part of the text, and not as the ASCII that it looks like. Unless that is "
       "meant, retype it; but that changes a secret or a salt, so its clients must change theirs "
       "too.",
       lookalikes},
  };
  std::erase_if(loaded.warnings, [](const Warning& warning) { return warning.subjects.empty(); });
  return loaded;
}

}  // namespace

Loaded load_text(std::string_view bytes, const std::filesystem::path& file,
                 const Environment& environment) {
  return read_text(bytes, file.string(),
                   [&](std::string_view text) { return load_decoded(text, file, environment); });
}

Loaded load_file(const std::filesystem::path& file, const Environment& environment) {
  return load_text(read_file(file), file, environment);
}

std::vector<DeclaredScheme> load_schemes(const std::filesystem::path& file,
                                         const Environment& environment) {
  const Source source{file.string(), environment};
  return read_text(read_file(file), source.file, [&](std::string_view text) {
    std::vector<DeclaredScheme> schemes;
    for (const NodePtr& root : parse_yaml(text, source.file)) {
      Value(source, root).read({{"schemes", into(schemes, read_schemes)}}, [](const Value&) {
        return true;
      });
    }
    return schemes;
  });
}

}  // namespace saltgate::config
