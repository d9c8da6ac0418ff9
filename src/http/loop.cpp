#include "http/loop.hpp"

#include <boost/asio/basic_waitable_timer.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/basic_stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/thread_pool.hpp>
#include <chrono>
#include <optional>
#include <utility>

namespace saltgate::http {
namespace {

namespace asio = boost::asio;
using Executor = asio::io_context::executor_type;
using Stream = asio::posix::basic_stream_descriptor<Executor>;
using SteadyClock = std::chrono::steady_clock;
using Callback = EventLoop::Callback;

constexpr std::size_t kBlockingThreads = 2;

/// Holds the callback of a wait. Asio still runs a handler that was queued before its wait was
/// cancelled, so the handler has only a weak hold on the callback.
class Pending {
 public:
  auto handler(Callback callback) {
    callback_ = std::make_shared<Callback>(std::move(callback));
    return [weak = std::weak_ptr(callback_)](const boost::system::error_code& /*error*/) {
      if (const std::shared_ptr<Callback> held = weak.lock()) {
        std::exchange(*held, nullptr)();
      }
    };
  }

 private:
  std::shared_ptr<Callback> callback_;
};

/// Lets Asio wait on a descriptor without closing it.
struct Borrowed {
  Borrowed(const Executor& executor, int descriptor) : stream(executor, descriptor) {}
  ~Borrowed() { stream.release(); }

  Stream stream;
};

class AsioWatch final : public EventLoop::Watch {
 public:
  AsioWatch(const Executor& executor, int descriptor) : borrowed_(executor, descriptor) {}

  void when_readable(Callback callback) override {
    borrowed_.stream.async_wait(Stream::wait_read, read_.handler(std::move(callback)));
  }
  void when_writable(Callback callback) override {
    borrowed_.stream.async_wait(Stream::wait_write, write_.handler(std::move(callback)));
  }

 private:
  Borrowed borrowed_;
  Pending read_;
  Pending write_;
};

class AsioTimer final : public EventLoop::Timer {
 public:
  explicit AsioTimer(const Executor& executor) : timer_(executor) {}

  void after(Millis delay, Callback callback) override {
    timer_.expires_after(std::chrono::milliseconds(std::min(delay, kLongestDelay)));
    timer_.async_wait(pending_.handler(std::move(callback)));
  }

 private:
  /// Much more would overflow the clock's nanoseconds.
  static constexpr Millis kLongestDelay = 36500 * kDay;

  asio::basic_waitable_timer<SteadyClock, asio::wait_traits<SteadyClock>, Executor> timer_;
  Pending pending_;
};

class AsioLoop final : public Loop {
 public:
  void run() override {
    await_sockets();
    context_.run();
  }
  void stop() override { context_.stop(); }
  Poller& poller() override { return poller_; }

  void post(Callback callback) override { asio::post(context_, std::move(callback)); }
  std::unique_ptr<Watch> watch(int descriptor) override {
    return std::make_unique<AsioWatch>(context_.get_executor(), descriptor);
  }
  std::unique_ptr<Timer> timer() override {
    return std::make_unique<AsioTimer>(context_.get_executor());
  }

  void offload(Callback work, Callback done) override {
    if (!blocking_) {
      blocking_.emplace(kBlockingThreads);
    }
    asio::post(*blocking_, [this, work = std::move(work), done = std::move(done)]() mutable {
      work();
      post(std::move(done));
    });
  }

 private:
  void await_sockets() {
    sockets_.stream.async_wait(Stream::wait_read, [this](const boost::system::error_code&) {
      poller_.turn();
      await_sockets();
    });
  }

  // Only `post` and `stop` come from other threads, so only the scheduler needs its lock.
  asio::io_context context_{BOOST_ASIO_CONCURRENCY_HINT_UNSAFE_IO};
  Poller poller_{[this] { asio::post(context_, [this] { poller_.turn(); }); }};
  Borrowed sockets_{context_.get_executor(), poller_.descriptor()};
  std::optional<asio::thread_pool> blocking_;
};

}  // namespace

std::unique_ptr<Loop> Loop::make() {
  return std::make_unique<AsioLoop>();
}

}  // namespace saltgate::http
