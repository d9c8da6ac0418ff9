#include "outbound/client.hpp"

#include <atomic>
#include <csignal>
#include <map>
#include <mutex>
#include <stdexcept>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "outbound/transfer.hpp"

namespace saltgate::outbound {

class Client::Impl {
 public:
  explicit Impl(std::size_t most_in_flight)
      : most_in_flight_(most_in_flight),
        multi_(curl_global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK ? curl_multi_init() : nullptr) {
    if (multi_ == nullptr) {
      throw std::runtime_error("libcurl cannot start, so no other service can be called.");
    }
  }

  ~Impl() {
    stopping_ = true;
    if (thread_.joinable()) {
      curl_multi_wakeup(multi_);
      thread_.join();
    }
    curl_multi_cleanup(multi_);
  }

  /// `done` runs on the client's thread, or at once if the fetch is not taken.
  void submit(Fetch fetch, Callback done) {
    const std::scoped_lock lock(mutex_);
    if (in_flight_ >= most_in_flight_) {
      return done({.failure = "Too many calls are in flight"});
    }
    if (!thread_.joinable()) {
      try {
        thread_ = std::thread([this] { run(); });
      } catch (const std::system_error&) {
        return done({.failure = "No thread can be started"});
      }
    }
    waiting_.push_back({std::make_unique<Transfer>(std::move(fetch)), std::move(done)});
    ++in_flight_;
    curl_multi_wakeup(multi_);
  }

 private:
  static constexpr int kLongestSleepMs = 60'000;

  struct Job {
    std::unique_ptr<Transfer> transfer;
    Callback done;
  };

  void run() {
    // A TLS write to a closed connection raises SIGPIPE, and the rest are for other threads.
    sigset_t signals;
    sigfillset(&signals);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    while (!stopping_) {
      start_waiting();
      int running = 0;
      curl_multi_perform(multi_, &running);
      collect_finished();
      curl_multi_poll(multi_, nullptr, 0, kLongestSleepMs, nullptr);
    }
    for (const auto& [handle, job] : running_) {
      curl_multi_remove_handle(multi_, handle);
    }
    running_.clear();
  }

  void start_waiting() {
    std::unique_lock lock(mutex_);
    std::vector<Job> jobs = std::exchange(waiting_, {});
    lock.unlock();
    for (Job& job : jobs) {
      CURL* handle = job.transfer->prepare();
      if (handle != nullptr && curl_multi_add_handle(multi_, handle) == CURLM_OK) {
        running_.emplace(handle, std::move(job));
      } else {
        finish(job, {.failure = "The call cannot be prepared"});
      }
    }
  }

  void collect_finished() {
    int left = 0;
    while (const CURLMsg* message = curl_multi_info_read(multi_, &left)) {
      const auto done = running_.extract(message->easy_handle);
      const Answer answer = done.mapped().transfer->answer(message->data.result);
      curl_multi_remove_handle(multi_, done.key());
      finish(done.mapped(), answer);
    }
  }

  void finish(const Job& job, const Answer& answer) {
    --in_flight_;
    job.done(answer);
  }

  std::size_t most_in_flight_;
  CURLM* multi_;
  std::atomic<bool> stopping_ = false;
  std::atomic<std::size_t> in_flight_ = 0;
  std::mutex mutex_;
  std::vector<Job> waiting_;
  /// Only the thread touches these.
  std::map<CURL*, Job> running_;
  std::thread thread_;
};

Client::Client(std::size_t most_in_flight) : impl_(std::make_unique<Impl>(most_in_flight)) {}

Client::~Client() = default;

std::unique_ptr<Client::Ticket> Client::send(Fetch fetch, EventLoop& loop, Callback callback) {
  auto ticket = std::make_unique<Ticket>(loop);
  impl_->submit(std::move(fetch), ticket->wrap(std::move(callback)));
  return ticket;
}

std::future<Answer> Client::send(Fetch fetch) {
  const auto promise = std::make_shared<std::promise<Answer>>();
  std::future<Answer> future = promise->get_future();
  impl_->submit(std::move(fetch), [promise](const Answer& answer) { promise->set_value(answer); });
  return future;
}

}  // namespace saltgate::outbound
