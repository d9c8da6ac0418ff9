#pragma once

#include <string_view>

// Messages for the operator, on standard error. They never block the calling thread, and control
// characters in them are escaped. The access log is separate.
namespace saltgate::log {

void info(std::string_view message);
void warn(std::string_view message);
void error(std::string_view message);

}  // namespace saltgate::log
