#pragma once

#include <filesystem>
#include <string>
#include <string_view>

// Reading the text files that people edit: the configuration and `.env`.
namespace saltgate::config {

/// Throws ConfigError if the file cannot be read.
std::string read_file(const std::filesystem::path& file);

/// Where a link leads, even if nothing is there yet; any other path as it is. The package links the
/// default stores to /var/lib, and neither `mkdir` nor an exclusive `open` follows a link.
std::filesystem::path link_target(const std::filesystem::path& path);

/// Turns UTF-8 or UTF-16, with or without a BOM and with any line ends, into UTF-8 with "\n".
/// Text in another encoding becomes U+FFFD, which is harmless in a comment and which
/// `is_undecoded` finds in a value. Throws ConfigError, naming `file`, for what is not text.
std::string decode_text(std::string_view bytes, std::string_view file);

bool is_undecoded(std::string_view decoded);

inline constexpr std::string_view kUndecodedProblem =
    "holds bytes that are not UTF-8 (GBK, perhaps); save the file as UTF-8";

}  // namespace saltgate::config
