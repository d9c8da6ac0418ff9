#pragma once

#include <span>
#include <string_view>

// Telling other programs' keys in a shared application.yml from typos in ours.
namespace saltgate::config {

/// Whether Spring Boot reads this key under `server`.
bool is_spring_server_key(std::string_view key);

/// Whether a key's path, such as "spring" or "server.tomcat", shows that its file is Spring's.
/// `server.port` and `server.ssl` do not: anyone might try them on Saltgate.
bool marks_spring_file(std::string_view path);

/// Whether a top-level key is one of `ours`, or so near one that it must be meant for it.
bool nearly_spells(std::string_view key, std::span<const std::string_view> ours);

/// For a key of ours that has slipped out to the top level, the block that it belongs in;
/// otherwise empty.
std::string_view home_of_stray_key(std::string_view key);

}  // namespace saltgate::config
