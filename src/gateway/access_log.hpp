#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <list>
#include <mutex>
#include <stop_token>
#include <string>
#include <string_view>
#include <thread>

#include "saltgate/time.hpp"

namespace saltgate::gateway {

struct AccessRecord {
  Millis time = 0;
  std::string_view address;
  std::string_view app;
  std::string_view method;
  std::string_view path;
  std::string_view route;
  std::string_view verdict;
  int status = 0;
  std::chrono::microseconds took{};
  std::string_view cause;
};

/// One JSON line for each request. Workers only fill buffers, which a thread of its own writes out;
/// if the output cannot keep up, lines are dropped and counted rather than waited for.
class AccessLog {
 public:
  /// One worker's buffer.
  class Buffer {
   public:
    void add(const AccessRecord& record);

   private:
    friend AccessLog;
    std::string_view format_time(Millis time);

    Millis formatted_second_ = -1;
    std::string formatted_time_;
    std::mutex mutex_;
    std::string lines_;
    std::uint64_t dropped_ = 0;
  };

  explicit AccessLog(int descriptor);

  /// Valid for as long as the log.
  Buffer& open_buffer();
  /// Since the start. Any thread may ask.
  [[nodiscard]] std::uint64_t lines_lost() const { return lost_; }

 private:
  void run(const std::stop_token& stop);
  void flush(const std::stop_token& stop);
  /// Returns the number of lines that could not be written.
  std::uint64_t write_batch(const std::stop_token& stop);
  /// Returns what could not be written.
  [[nodiscard]] std::string_view write_out(std::string_view lines,
                                           const std::stop_token& stop) const;

  int descriptor_;
  bool is_file_;
  std::mutex mutex_;
  std::list<Buffer> buffers_;
  std::string batch_;
  /// A full disk cut the last line short, and the next must not be joined to it.
  bool mid_line_ = false;
  std::atomic<std::uint64_t> lost_ = 0;
  std::uint64_t reported_lost_ = 0;
  std::chrono::steady_clock::time_point next_warning_;
  std::jthread writer_;
};

}  // namespace saltgate::gateway
