#include "base/log.hpp"

#include <spdlog/async.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <chrono>
#include <memory>
#include <string>
#include <thread>

#include "text/strings.hpp"

namespace saltgate::log {
namespace {

constexpr std::size_t kQueuedMessages = 1024;
constexpr std::chrono::seconds kLongestFlush{5};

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

const Output& output() {
  static const Output one;
  return one;
}

void write(spdlog::level::level_enum level, std::string_view message) {
  output().logger->log(level, escape_controls(message));
}

}  // namespace

std::string escape_controls(std::string_view text) {
  std::string line;
  for (const char letter : text) {
    line += is_control(letter) ? fmt::format("\\x{:02x}", int{letter}) : std::string(1, letter);
  }
  return line;
}

void catch_up() {
  // Once this request has left the queue, all that came before it is written.
  output().logger->flush();
  const auto give_up = std::chrono::steady_clock::now() + kLongestFlush;
  while (output().writer->queue_size() != 0 && std::chrono::steady_clock::now() < give_up) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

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
