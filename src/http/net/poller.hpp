#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/descriptor.hpp"
#include "base/steady_time.hpp"

namespace saltgate::http {

/// How a read or a write that must not block went.
enum class Io { moved, blocked, ended, failed };

struct Transfer {
  Io result;
  std::size_t bytes = 0;
};

/// A worker's edge-triggered epoll set. A socket is registered once, and read only when it has
/// data; a general library spends a system call on each wait, and does not report a peer's close.
class Poller {
 public:
  /// What stands behind one descriptor.
  class Source {
   protected:
    ~Source() = default;

   private:
    friend Poller;

    /// Called for all of a turn's events before any source runs.
    virtual void note(std::uint32_t events) = 0;
    /// It may destroy the source.
    virtual void run() = 0;

    /// A descriptor and a serial number, so that its events never reach a successor.
    std::uint64_t token_ = 0;
    bool woken_ = false;
  };

  Poller();

  /// Monotonic time, as of the start of the turn.
  [[nodiscard]] Millis now() const { return now_; }

  /// Runs each source that is ready or woken, waiting this long for one; -1 means for ever.
  void turn(int timeout_ms);

  [[nodiscard]] bool add(Source& source, int descriptor, std::uint32_t events);
  /// Also reports once more whatever is ready already.
  void change(const Source& source, std::uint32_t events);
  /// Closing a descriptor takes it out of the set; say so if it is to stay open.
  void remove(Source& source, bool stays_open = false);
  /// Has it run again soon, even if nothing happens.
  void wake(Source& source);

  /// True while a busy turn reads. What has something to write then wakes itself, and writes once
  /// all have read: the kernel's sending code and ours would otherwise keep evicting each other
  /// from the processor's caches.
  [[nodiscard]] bool holds_writes() const { return holds_writes_; }

 private:
  [[nodiscard]] Source* find(std::uint64_t token) const;
  void run_woken();

  Descriptor epoll_;
  std::vector<Source*> by_descriptor_;
  std::vector<std::uint64_t> woken_;
  std::vector<std::uint64_t> running_;
  std::uint32_t serial_ = 0;
  bool holds_writes_ = false;
  Millis now_ = steady_time();
};

}  // namespace saltgate::http
