#pragma once

#include <filesystem>
#include <string>
#include <string_view>

// Reading the text files that people edit: the configuration and `.env`.
namespace saltgate::config {

/// Throws ConfigError if the file cannot be read.
std::string read_file(const std::filesystem::path& file);

/// Turns UTF-8 or UTF-16, with or without a BOM and with any line ends, into UTF-8 with "\n".
/// Text in another encoding becomes U+FFFD, which is harmless in a comment and which
/// `is_undecoded` finds in a value. Throws ConfigError, naming `file`, for what is not text.
std::string decode_text(std::string_view bytes, std::string_view file);

bool is_undecoded(std::string_view decoded);

inline constexpr std::string_view kUndecodedProblem =
    "holds bytes that are not UTF-8 (GBK, perhaps); save the file as UTF-8";

}  // namespace saltgate::config
