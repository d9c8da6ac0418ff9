#pragma once

#include <string>
#include <string_view>

// Messages for the operator, on standard error. Writing one never blocks the caller, and control
// characters in them are escaped. The access log is separate.
namespace saltgate::log {

void info(std::string_view message);
void warn(std::string_view message);
void error(std::string_view message);

/// With each control character as `\xNN`.
std::string escape_controls(std::string_view text);

/// Waits, for a few seconds at most, until the messages so far are written. It also starts the
/// thread that writes them, which a server needs before memory runs short.
void catch_up();

}  // namespace saltgate::log
