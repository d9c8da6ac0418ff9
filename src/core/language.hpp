#pragma once

#include <string>
#include <string_view>

namespace saltgate {

enum class Language { en, zh };

/// Messages are written in English, and translated by src/core/messages/ as they leave. What
/// fills a message's blanks stays as it is, and so does a message that has no entry.
std::string translate(std::string_view message, Language language);

}  // namespace saltgate
