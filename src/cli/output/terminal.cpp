#include "cli/output/terminal.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <system_error>

namespace saltgate::cli {

void print(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), stdout) != bytes.size() ||
      std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

void tell(std::string_view message) {
  std::string line = "saltgate: ";
  for (const char letter : message) {
    if (is_control(letter)) {
      std::array<char, 5> escape{};
      std::snprintf(escape.data(), escape.size(), "\\x%02x", static_cast<unsigned char>(letter));
      line += escape.data();
    } else {
      line += letter;
    }
  }
  line += '\n';
  std::fputs(line.c_str(), stderr);
}

}  // namespace saltgate::cli
