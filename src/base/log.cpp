#include "base/log.hpp"

#include <spdlog/async.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <memory>
#include <string>

namespace saltgate::log {
namespace {

constexpr std::size_t kQueuedMessages = 1024;

struct Output {
  Output() { logger->set_pattern("%Y-%m-%dT%H:%M:%S.%e%z %l: %v"); }
  // The thread ends before the logger that it writes through.
  ~Output() { writer.reset(); }

  std::shared_ptr<spdlog::details::thread_pool> writer =
      std::make_shared<spdlog::details::thread_pool>(kQueuedMessages, 1);
  std::shared_ptr<spdlog::async_logger> logger = std::make_shared<spdlog::async_logger>(
      "saltgate", std::make_shared<spdlog::sinks::stderr_sink_st>(), writer,
      spdlog::async_overflow_policy::overrun_oldest);
};

void write(spdlog::level::level_enum level, std::string_view message) {
  static const Output output;
  std::string line;
  for (const char letter : message) {
    const auto byte = static_cast<unsigned char>(letter);
    if (byte < 0x20 || byte == 0x7f) {
      line += fmt::format("\\x{:02x}", byte);
    } else {
      line += letter;
    }
  }
  output.logger->log(level, line);
}

}  // namespace

void info(std::string_view message) {
  write(spdlog::level::info, message);
}

void warn(std::string_view message) {
  write(spdlog::level::warn, message);
}

void error(std::string_view message) {
  write(spdlog::level::err, message);
}

}  // namespace saltgate::log
