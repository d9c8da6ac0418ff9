#include "gateway/access_log.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <csignal>
#include <ctime>
#include <utility>
#include <vector>

#include "base/log.hpp"
#include "base/sleep.hpp"
#include "text/json_writer.hpp"

namespace saltgate::gateway {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t kBufferBytes = std::size_t{4} * 1024 * 1024;
constexpr std::size_t kLongestPath = 256;
constexpr std::size_t kLongestMethod = 20;
constexpr Millis kFlushInterval = 50;
constexpr auto kWarningInterval = 10s;
constexpr int kPatienceAtExitMs = 500;

bool is_regular_file(int descriptor) {
  struct stat status{};
  return fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
}

/// Whole lines, and no more than a pipe that is ready takes without blocking.
std::string_view first_lines(std::string_view lines) {
  const std::string_view most = lines.substr(0, PIPE_BUF);
  const std::size_t end = most.rfind('\n');
  return end == std::string_view::npos ? most : most.substr(0, end + 1);
}

void write_thousandths(char* three_digits, std::int64_t value) {
  three_digits[0] = static_cast<char>('0' + value / 100 % 10);
  three_digits[1] = static_cast<char>('0' + value / 10 % 10);
  three_digits[2] = static_cast<char>('0' + value % 10);
}

}  // namespace

std::string_view AccessLog::Buffer::format_time(Millis time) {
  if (time / kSecond != formatted_second_) {
    formatted_second_ = time / kSecond;
    const std::time_t seconds = formatted_second_;
    std::tm utc{};
    std::array<char, 40> text{};
    formatted_time_.assign(text.data(), std::strftime(text.data(), text.size(), "%FT%T.000Z",
                                                      gmtime_r(&seconds, &utc)));
  }
  write_thousandths(&formatted_time_[formatted_time_.size() - 4], time);
  return formatted_time_;
}

void AccessLog::Buffer::add(const AccessRecord& record) {
  std::string took = std::to_string(record.took.count() / 1000) + ".000";
  write_thousandths(&took[took.size() - 3], record.took.count());

  const std::lock_guard lock(mutex_);
  if (lines_.size() > kBufferBytes) {
    ++dropped_;
    return;
  }
  JsonObjectWriter line(lines_);
  line.text("time", format_time(record.time))
      .text("address", record.address)
      .text("app", record.app)
      .text("method", record.method.substr(0, kLongestMethod))
      .text("path", record.path.substr(0, kLongestPath))
      .text("route", record.route)
      .text("verdict", record.verdict)
      .number("status", record.status)
      .raw("ms", took);
  if (!record.cause.empty()) {
    line.text("cause", record.cause);
  }
  line.close();
  lines_ += '\n';
}

AccessLog::AccessLog(int descriptor)
    : descriptor_(descriptor),
      is_file_(is_regular_file(descriptor)),
      writer_([this](const std::stop_token& stop) { run(stop); }) {}

AccessLog::Buffer& AccessLog::open_buffer() {
  const std::lock_guard lock(mutex_);
  return buffers_.emplace_back();
}

void AccessLog::run(const std::stop_token& stop) {
  // A reader that has gone, or a file at its size limit, must not end the process.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGPIPE);
  sigaddset(&signals, SIGXFSZ);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  for (bool more = true; more;) {
    more = sleep_unless_stopped(stop, kFlushInterval);
    flush(stop);
  }
}

void AccessLog::flush(const std::stop_token& stop) {
  std::vector<Buffer*> buffers;
  {
    const std::lock_guard lock(mutex_);
    for (Buffer& buffer : buffers_) {
      buffers.push_back(&buffer);
    }
  }
  for (Buffer* buffer : buffers) {
    batch_.clear();
    {
      const std::lock_guard lock(buffer->mutex_);
      batch_.swap(buffer->lines_);
      lost_ += std::exchange(buffer->dropped_, 0);
    }
    lost_ += write_batch(stop);
  }
  const auto now = std::chrono::steady_clock::now();
  if (lost_ != reported_lost_ && (now >= next_warning_ || stop.stop_requested())) {
    log::warn(
        fmt::format("{} access log lines were dropped; standard output is full, slow or closed",
                    lost_ - std::exchange(reported_lost_, lost_.load())));
    next_warning_ = now + kWarningInterval;
  }
}

std::uint64_t AccessLog::write_batch(const std::stop_token& stop) {
  std::string_view left = batch_;
  if (!left.empty() && (!mid_line_ || write_out("\n", stop).empty())) {
    left = write_out(left, stop);
    const std::size_t written = batch_.size() - left.size();
    mid_line_ = written > 0 && batch_[written - 1] != '\n';
  }
  return static_cast<std::uint64_t>(std::ranges::count(left, '\n'));
}

std::string_view AccessLog::write_out(std::string_view lines, const std::stop_token& stop) const {
  while (!lines.empty()) {
    pollfd output{descriptor_, POLLOUT, 0};
    if (!is_file_ && poll(&output, 1, kPatienceAtExitMs) <= 0) {
      if (stop.stop_requested()) {
        break;
      }
      continue;
    }
    const std::string_view part = is_file_ ? lines : first_lines(lines);
    const ssize_t written = write(descriptor_, part.data(), part.size());
    if (written < 0 && errno != EINTR && errno != EAGAIN) {
      break;
    }
    lines.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(written, 0)));
  }
  return lines;
}

}  // namespace saltgate::gateway
