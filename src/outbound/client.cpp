#include "outbound/client.hpp"

#include <atomic>
#include <csignal>
#include <map>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "outbound/transfer.hpp"

namespace saltgate::outbound {
namespace {

constexpr int kLongestSleepMs = 60'000;

/// Outlives the ticket, for answers that come too late. Only the loop's thread changes it.
struct Mailbox {
  std::mutex mutex;
  EventLoop* loop = nullptr;
  Client::Callback callback;
  /// In place of a loop and a callback.
  std::optional<std::promise<Answer>> promise;
};

void deliver(const std::shared_ptr<Mailbox>& mailbox, const Answer& answer) {
  const std::scoped_lock lock(mailbox->mutex);
  if (mailbox->promise) {
    mailbox->promise->set_value(answer);
  } else if (mailbox->loop != nullptr) {
    mailbox->loop->post([mailbox, answer] {
      // Taken out first, since the callback may destroy its ticket.
      if (const Client::Callback callback = std::exchange(mailbox->callback, nullptr)) {
        callback(answer);
      }
    });
  }
}

class MailboxTicket final : public Client::Ticket {
 public:
  explicit MailboxTicket(std::shared_ptr<Mailbox> mailbox) : mailbox_(std::move(mailbox)) {}
  MailboxTicket(const MailboxTicket&) = delete;
  MailboxTicket& operator=(const MailboxTicket&) = delete;

  ~MailboxTicket() override {
    mailbox_->callback = nullptr;
    const std::scoped_lock lock(mailbox_->mutex);
    mailbox_->loop = nullptr;
  }

 private:
  std::shared_ptr<Mailbox> mailbox_;
};

struct Job {
  Fetch fetch;
  std::shared_ptr<Mailbox> mailbox;
  std::unique_ptr<Transfer> transfer;
};

}  // namespace

class Client::Impl {
 public:
  explicit Impl(std::size_t most_in_flight)
      : most_in_flight_(most_in_flight),
        multi_(curl_global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK ? curl_multi_init() : nullptr) {
    if (multi_ == nullptr) {
      throw std::runtime_error("libcurl cannot start, so no other service can be called.");
    }
  }
  Impl(const Impl&) = delete;
  Impl& operator=(const Impl&) = delete;

  ~Impl() {
    stopping_ = true;
    if (thread_.joinable()) {
      curl_multi_wakeup(multi_);
      thread_.join();
    }
    curl_multi_cleanup(multi_);
  }

  /// Returns why the job was not taken, or nothing.
  std::string_view submit(Job job) {
    const std::scoped_lock lock(mutex_);
    if (in_flight_ >= most_in_flight_) {
      return "Too many calls are in flight";
    }
    if (!thread_.joinable()) {
      try {
        thread_ = std::thread([this] { run(); });
      } catch (const std::system_error&) {
        return "No thread can be started";
      }
    }
    ++in_flight_;
    waiting_.push_back(std::move(job));
    curl_multi_wakeup(multi_);
    return {};
  }

 private:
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
      job.transfer = std::make_unique<Transfer>(job.fetch);
      CURL* handle = job.transfer->handle();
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
    deliver(job.mailbox, answer);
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
  const auto mailbox = std::make_shared<Mailbox>();
  mailbox->loop = &loop;
  mailbox->callback = std::move(callback);
  auto ticket = std::make_unique<MailboxTicket>(mailbox);
  if (const std::string_view failure = impl_->submit({std::move(fetch), mailbox});
      !failure.empty()) {
    deliver(mailbox, {.failure = failure});
  }
  return ticket;
}

std::future<Answer> Client::send(Fetch fetch) {
  const auto mailbox = std::make_shared<Mailbox>();
  std::future<Answer> answer = mailbox->promise.emplace().get_future();
  if (const std::string_view failure = impl_->submit({std::move(fetch), mailbox});
      !failure.empty()) {
    deliver(mailbox, {.failure = failure});
  }
  return answer;
}

}  // namespace saltgate::outbound
