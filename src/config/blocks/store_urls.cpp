#include <algorithm>
#include <array>

#include "config/blocks/blocks.hpp"
#include "config/file/text_file.hpp"
#include "text/strings.hpp"

// Only the kind of store is checked here: each store reads the rest of its own URL.
namespace saltgate::config {
namespace {

constexpr std::string_view kSqlite = "sqlite:";
constexpr auto kServerPrefixes =
    std::to_array<std::string_view>({"postgresql://", "postgres://", "mysql://", "mariadb://"});

std::string url_text(const Value& value) {
  std::string text(trim(value.text()));
  if (std::ranges::any_of(text, is_control)) {
    value.fail("holds a line break or another control character; remove it");
  }
  return text;
}

Secret sqlite_url(const std::filesystem::path& file) {
  return Secret(concat(kSqlite, link_target(file).string()));
}

}  // namespace

Secret database_url(const Value& value, const std::filesystem::path& folder) {
  const std::string url = url_text(value);
  if (url.starts_with(kSqlite)) {
    std::string_view file = std::string_view(url).substr(kSqlite.size());
    file.remove_prefix(file.starts_with("//") ? 2 : 0);
    if (file.empty() || file.starts_with('~') || file.starts_with(':')) {
      value.fail(
          "must name a file after `sqlite:`, absolute or relative to this file; for `~`, write "
          "`${HOME}`");
    }
    return sqlite_url(folder / file);
  }
  if (std::ranges::none_of(kServerPrefixes,
                           [&](std::string_view prefix) { return url.starts_with(prefix); })) {
    value.fail(
        concat("must be sqlite:FILE, postgresql://USER:PASSWORD@HOST/NAME or "
               "mysql://USER:PASSWORD@HOST/NAME",
               url.starts_with("jdbc:") ? "; leave out `jdbc:` and the driver's options" : ""));
  }
  return Secret(url);
}

Secret default_database_url(const std::filesystem::path& folder) {
  return sqlite_url(folder / "saltgate.db");
}

Secret redis_url(const Value& value) {
  const std::string url = url_text(value);
  if (!url.starts_with("redis://")) {
    value.fail(concat("must be a URL such as redis://:PASSWORD@HOST:6379/0",
                      url.starts_with("rediss://") ? "; TLS to Redis is not supported" : ""));
  }
  return Secret(url);
}

}  // namespace saltgate::config
