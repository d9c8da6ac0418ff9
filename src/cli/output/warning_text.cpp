#include "cli/output/warning_text.hpp"

#include <algorithm>

#include "cli/output/terminal.hpp"
#include "text/strings.hpp"

namespace saltgate::cli {

std::string warning_text(const config::Warning& warning) {
  constexpr std::size_t kSubjectsShown = 8;
  std::string text = concat("warning (", warning.name, "): ", warning.message, "\n");
  const std::size_t shown = std::min(warning.subjects.size(), kSubjectsShown);
  for (std::size_t index = 0; index < shown; ++index) {
    append(text, "    ", harmless(warning.subjects[index]), "\n");
  }
  if (shown < warning.subjects.size()) {
    append(text, "    and ", std::to_string(warning.subjects.size() - shown),
           " more, which --json lists\n");
  }
  return text;
}

}  // namespace saltgate::cli
