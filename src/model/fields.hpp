#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "saltgate/policy.hpp"
#include "text/message.hpp"

// The settings of apps, routes and grants, each described once by a row in fields.cpp. The file,
// the database, the command line, the admin API, the console and `Guard` all walk those rows.
namespace saltgate::model {

enum class Kind { app, route, grant };

using Words = std::vector<std::string>;
/// A setting's value. Null means "not set", and a time or a duration is in milliseconds.
using Datum = std::variant<std::monostate, bool, std::int64_t, std::string, Words>;

/// Which alternative of a Datum a value has.
enum class Shape { boolean, number, text, list };

/// A kind of value. Each has one parser, in "model/values/parse.hpp".
struct Type {
  enum Id {
    boolean,
    count,
    duration,
    time,
    api_type,
    label,
    identifier,
    pattern,
    secret,
    ed25519_key,
    url,
    level,
    algorithm,
    upstreams,
    secrets,
    permitted_paths,
    forbidden_paths,
    origins,
    methods,
    schemes,
  };

  /// As the admin API gives it.
  std::string_view name;
  Shape shape;
  /// Stands for the value in `--help`.
  std::string_view placeholder;
};

/// In the order of `Type::Id`.
inline constexpr auto kTypes = std::to_array<Type>({
    {"boolean", Shape::boolean},
    {"count", Shape::number, "N"},
    {"duration", Shape::number, "DURATION"},
    {"time", Shape::number, "TIME"},
    {"api-type", Shape::number, "N"},
    {"label", Shape::text, "TEXT"},
    {"identifier", Shape::text, "ID"},
    {"pattern", Shape::text, "PATH"},
    {"secret", Shape::text},
    {"ed25519-key", Shape::text, "BASE64"},
    {"url", Shape::text, "URL"},
    {"level", Shape::text, "NAME"},
    {"algorithm", Shape::text, "NAME"},
    {"upstreams", Shape::text, "URL"},
    {"secrets", Shape::list},
    {"permitted-paths", Shape::list, "PATH"},
    {"forbidden-paths", Shape::list, "PATH"},
    {"origins", Shape::list, "URL"},
    {"methods", Shape::list, "NAME"},
    {"schemes", Shape::list, "NAME"},
});

/// In the order of `Level`.
inline constexpr std::array<std::string_view, 4> kLevelNames{"backend", "basic", "standard",
                                                             "high"};

/// Reads, writes and compares one member of an App, a Route or a Grant.
template <typename Owner>
struct Accessor {
  Shape shape;
  Datum (*get)(const Owner&);
  /// Takes what the type's parser gives.
  void (*set)(Owner&, const Datum&);
  /// Null for secrets and grants.
  bool (*same)(const Owner&, const Owner&);
};

/// A section of the console's forms. Only the first is open at the start.
enum class Group { common, access, signing, issuing, forwarding };

enum Trait : unsigned {
  /// `Guard` enforces it, or has no need to. It refuses any other setting that is set.
  kGuard = 1U << 0U,
  /// The database does not hold it.
  kFileOnly = 1U << 1U,
  /// No other program has this key, so at the top level of the file it has lost its indentation.
  kOursAlone = 1U << 2U,
  /// Clients must know it, so a list of routes shows the file's value where that overrides a row's.
  kListedInForce = 1U << 3U,
  /// It verifies signatures, so an app that has it needs no secret.
  kReplacesSecret = 1U << 4U,
};

/// One setting. Only the first five members are needed by all.
struct Field {
  /// Its key in the file, its member in JSON, and the name of its row among the settings.
  std::string_view name;
  Type::Id type;
  /// Empty for what only the database holds.
  std::variant<std::monostate, Accessor<App>, Accessor<Route>, Accessor<Grant>> member;
  Phrase label;
  Phrase help;
  Group group = Group::common;
  unsigned traits = 0;

  /// Its column in the users' table. Without one, it is a row of our table of settings.
  std::string_view column;
  /// The most characters that the database takes. MySQL's TEXT holds 65,535 bytes.
  std::size_t longest = 16'000;
  /// Its option if that is not `--NAME`, and a boolean's opposite if that is not `--no-NAME`.
  std::string_view flag;
  std::string_view opposite_flag;
  /// Its place, from 1, among the columns of `saltgate app list` and the like.
  int list_column = 0;
  /// The warning to give when it is set and forward auth, which cannot enforce it, is on.
  struct {
    std::string_view name;
    std::string_view message;
  } forward_auth_warning;

  [[nodiscard]] constexpr Shape shape() const { return kTypes[type].shape; }
  [[nodiscard]] bool has(Trait trait) const { return (traits & trait) != 0; }
  [[nodiscard]] bool has_member() const { return member.index() != 0; }
  [[nodiscard]] constexpr bool is_secret() const {
    return type == Type::secret || type == Type::secrets;
  }
  /// Its values are an app's grants, which have a table of their own.
  [[nodiscard]] constexpr bool is_grants() const {
    return type == Type::permitted_paths || type == Type::forbidden_paths;
  }
  /// Whether the database has it in a column, or in a row of settings.
  [[nodiscard]] bool is_stored() const { return !has(kFileOnly) && !is_grants(); }
  [[nodiscard]] bool is_settings_row() const { return is_stored() && column.empty(); }

  template <typename Owner>
  [[nodiscard]] Datum get(const Owner& owner) const {
    return has_member() ? std::get<Accessor<Owner>>(member).get(owner) : Datum();
  }
  template <typename Owner>
  void set(Owner& owner, const Datum& value) const {
    std::get<Accessor<Owner>>(member).set(owner, value);
  }
  /// Whether it differs from its default.
  template <typename Owner>
  [[nodiscard]] bool is_set(const Owner& owner) const {
    return get(owner) != default_value();
  }
  [[nodiscard]] Datum default_value() const;
  /// Its option of `add` and `set`; empty if only the file can hold it.
  [[nodiscard]] std::string option() const;
};

/// All that is known about one kind of record.
struct Layout {
  /// "app", "route" or "grant".
  std::string_view name;
  std::string_view table;
  /// Empty if there is none.
  std::string_view settings_table;
  /// Those of the key come first, and then the others that have a column.
  std::span<const Field> fields;
  std::size_t key_size;

  [[nodiscard]] std::span<const Field> key() const { return fields.first(key_size); }
  [[nodiscard]] std::span<const Field> settings() const { return fields.subspan(key_size); }
  /// Null if there is none.
  [[nodiscard]] const Field* find(std::string_view field_name) const;
  /// "a, b, c": the settings that pass a test, such as `&Field::is_stored`.
  [[nodiscard]] std::string names_of(bool (Field::*test)() const) const;
};

const Layout& layout_of(Kind kind);

inline std::string_view to_string(Kind kind) {
  return layout_of(kind).name;
}

/// Whether the app has no other way to be verified.
bool needs_secret(const App& app);

/// Whether two apps agree in all but their secrets and grants. It allocates nothing.
bool same_settings(const App& left, const App& right);

}  // namespace saltgate::model
