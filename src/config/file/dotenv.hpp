#pragma once

#include <map>
#include <string>
#include <string_view>

namespace saltgate::config {

/// The `NAME=value` lines of a `.env` file. The file may serve other programs too, so a fault in a
/// variable counts only when that variable is asked for. Throws ConfigError.
class DotEnv {
 public:
  /// Text may hold look-alikes of ASCII, such as a full-width colon. A URL or a keyword seldom
  /// does.
  enum class Form { text, syntax };

  DotEnv() = default;
  DotEnv(std::string_view bytes, std::string file);

  /// Empty if the variable is not set.
  [[nodiscard]] std::string get(const std::string& name) const;
  /// Names a pasted character that is read as it stands, with its line. Empty if there is none.
  [[nodiscard]] std::string warning(const std::string& name, Form form = Form::text) const;

 private:
  struct Variable {
    std::string value;
    int line;
    std::string problem;
    /// The name of a character that may have been pasted by mistake.
    std::string doubtful;
  };

  static Variable read_value(std::string_view& rest, int line);

  std::string file_;
  std::map<std::string, Variable> variables_;
};

}  // namespace saltgate::config
