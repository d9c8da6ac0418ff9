// Honest calls beside a hostile load: see docs/internals/reliability.md.

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <future>
#include <iomanip>
#include <iostream>
#include <map>
#include <optional>
#include <stdexcept>
#include <thread>

#include "api.hpp"
#include "program.hpp"
#include "strangers.hpp"
#include "text/strings.hpp"

namespace saltgate::soak {
namespace {

using std::chrono::steady_clock;
using Duration = std::chrono::duration<double, std::milli>;

constexpr std::uint64_t kMib = 1024 * 1024;
constexpr std::uint64_t kDefaultBudgetMib = 256;
/// What the gateway may have resident beyond its budget.
constexpr std::uint64_t kBeyondBudgetMib = 64;
/// Address space that is never resident: most of each library, stack and allocator arena.
constexpr std::uint64_t kUntouchedMib = 768;

constexpr std::chrono::milliseconds kCallInterval{10};
constexpr std::chrono::milliseconds kProbeInterval{100};
constexpr std::chrono::seconds kPatience{30};
constexpr std::string_view kSecret = "hostile-load-secret-of-the-shop";
constexpr std::string_view kToken = "hostile-load-token-3f9c51d07a6e48b2";

struct Plan {
  std::uint64_t connections;
  std::chrono::seconds length;
  std::uint64_t budget_mib;

  [[nodiscard]] std::uint64_t total_mib() const { return budget_mib + kBeyondBudgetMib; }
};

struct Caller {
  std::string_view name;
  bool keeps_connection;
  std::size_t body_bytes;
  std::chrono::milliseconds interval = kCallInterval;
};

constexpr std::array<Caller, 6> kCallers{{
    {"GET, kept", true, 0},
    {"GET, new", false, 0},
    {"POST 2 KB, kept", true, 2000},
    {"POST 2 KB, new", false, 2000},
    {"POST 900 KB, kept", true, 900'000, 50 * kCallInterval},
    {"POST 900 KB, new", false, 900'000, 50 * kCallInterval},
}};

constexpr std::array<std::string_view, 3> kMetrics{"saltgate_buffered_bytes",
                                                   "saltgate_connections", "saltgate_shed_total"};

std::string configuration(const Plan& plan, std::uint16_t upstream_port) {
  const std::string limits =
      plan.budget_mib == kDefaultBudgetMib
          ? ""
          : concat(", limits: {buffered-bytes: ", std::to_string(plan.budget_mib), "MB}");
  return concat("upstream: http://127.0.0.1:", std::to_string(upstream_port),
                "\nserver: {listen: '127.0.0.1:0', threads: 2", limits, "}",
                "\nadmin: {listen: '127.0.0.1:0', token: ", kToken, "}",
                "\nsign: {local-apps: [{app-code: shop, permit-paths: /**, secret-key: ", kSecret,
                "}]}",
                "\nroutes:"
                "\n  - {path: /keyed, scheme: accesskey, ttl: 1d}"
                "\n  - {path: /high, level: high, ttl: 1d}"
                "\n  - {path: ",
                kDownloadPath, ", scheme: none}\n");
}

/// Returns the body of the answer, which must be 200. Connects if `peer` is unset.
std::string call(std::optional<Peer>& peer, std::uint16_t port, std::string_view request,
                 std::string_view who) {
  if (!peer) {
    peer = Peer::connect(port);
    peer->give_up_after(kPatience);
  }
  peer->send(request);
  std::optional<Message> answer;
  while (!answer && peer->receive()) {
    answer = peer->next();
  }
  if (!answer) {
    throw std::runtime_error(concat(who, " got no answer"));
  }
  if (!answer->head.starts_with("HTTP/1.1 200 ")) {
    throw std::runtime_error(concat(who, " was refused:\n", answer->head, answer->body));
  }
  std::string body(answer->body);
  if (answer->field("\nConnection: ") == "close") {
    peer.reset();
  }
  return body;
}

/// Returns how long each call took, with its connecting but not its signing.
std::vector<Duration> keep_calling(const Caller& caller, std::uint16_t port,
                                   steady_clock::time_point end) {
  const Signer signer({.app = "shop", .secret = Secret(kSecret)});
  OutgoingRequest request{"GET", "/keyed?page=2", {}, {}};
  if (caller.body_bytes > 0) {
    request = {"POST",
               "/keyed",
               {{"Content-Type", std::string(kForm)}},
               "note=" + std::string(caller.body_bytes, 'a')};
  }
  std::vector<Duration> times;
  std::optional<Peer> peer;
  do {
    const std::string bytes = on_the_wire(signer.sign(request));
    const auto began = steady_clock::now();
    call(peer, port, bytes, concat("an honest call (", caller.name, ")"));
    times.emplace_back(steady_clock::now() - began);
    if (!caller.keeps_connection) {
      peer.reset();
    }
    std::this_thread::sleep_until(began + caller.interval);
  } while (steady_clock::now() < end);
  return times;
}

void report_times(std::string_view name, std::vector<Duration> times) {
  std::ranges::sort(times);
  const auto percentile = [&](std::size_t rank) {
    return times[(times.size() * rank - 1) / 100].count();
  };
  std::cout << "  " << std::left << std::setw(20) << name << std::right << std::setw(7)
            << times.size() << " calls, ms: p50 " << percentile(50) << ", p99 " << percentile(99)
            << ", most " << percentile(100) << '\n';
}

class HostileLoad {
 public:
  HostileLoad(Program& program, Plan plan) : program_(program), plan_(plan) {}

  void run() {
    port_ = program_.start();
    admin_port_ = program_.admin_port();
    std::cout << std::fixed << std::setprecision(1) << "Without the load:\n";
    be_honest(Duration(plan_.length) / 3);

    Strangers strangers(port_, plan_.connections);
    std::jthread load([&](const std::stop_token& stop) { strangers.run(stop); });
    std::cout << "With " << plan_.connections << " hostile connections:\n";
    be_honest(plan_.length);
    load.request_stop();
    load.join();
    judge(strangers);
    if (program_.end(SIGINT) != 0) {
      throw std::runtime_error("the gateway did not end well");
    }
  }

 private:
  /// Calls, probes, and reloads halfway.
  void be_honest(Duration length) {
    const auto began = steady_clock::now();
    const auto end = began + std::chrono::duration_cast<steady_clock::duration>(length);
    std::vector<std::future<std::vector<Duration>>> callers;
    callers.reserve(kCallers.size());
    for (const Caller& caller : kCallers) {
      callers.push_back(std::async(std::launch::async, keep_calling, caller, port_, end));
    }
    std::vector<Duration> probes;
    const std::size_t reloads = program_.reloads_done();
    probe_until(probes, [&] { return steady_clock::now() >= began + length / 2; });
    program_.ask_to_reload();
    probe_until(probes, [&] {
      if (steady_clock::now() > end + kPatience) {
        throw std::runtime_error("the reload did not finish");
      }
      return program_.reloads_done() > reloads && steady_clock::now() >= end;
    });

    std::vector<Duration> all;
    for (std::size_t index = 0; index < callers.size(); ++index) {
      const std::vector<Duration> times = callers[index].get();
      report_times(kCallers.at(index).name, times);
      all.insert(all.end(), times.begin(), times.end());
    }
    report_times("All honest calls", all);
    report_times("Probes", probes);
  }

  template <typename Condition>
  void probe_until(std::vector<Duration>& times, Condition done) {
    do {
      for (const char* path : {"/healthz", "/readyz"}) {
        const auto began = steady_clock::now();
        ask_admin(path);
        times.emplace_back(steady_clock::now() - began);
      }
      note_metrics(ask_admin("/metrics"));
      std::this_thread::sleep_for(kProbeInterval);
    } while (!done());
  }

  std::string ask_admin(const char* path) const {
    std::optional<Peer> peer;
    return call(peer, admin_port_,
                on_the_wire({"GET", path, {{"Authorization", concat("Bearer ", kToken)}}, {}}),
                path);
  }

  /// Keeps the highest value of each, added up over its labels.
  void note_metrics(std::string_view text) {
    std::map<std::string_view, std::uint64_t> sums;
    while (!text.empty()) {
      const std::string_view line = take_until(text, '\n');
      const auto* name = std::ranges::find(kMetrics, line.substr(0, line.find_first_of(" {")));
      if (name != kMetrics.end()) {
        sums[*name] += leading_number(line.substr(line.rfind(' ') + 1));
      }
    }
    for (const auto& [name, sum] : sums) {
      peaks_[name] = std::max(peaks_[name], sum);
    }
  }

  void judge(const Strangers& strangers) const {
    for (const Habit& habit : strangers.habits()) {
      std::cout << "  " << habit.name << ": " << habit.connections << " connections, "
                << habit.bytes_sent / kMib << " MiB\n";
      if (habit.connections == 0) {
        throw std::runtime_error(concat("the run proves nothing, as it had no ", habit.name));
      }
    }
    for (const auto& [name, peak] : peaks_) {
      std::cout << "Highest " << name << ": " << peak << '\n';
    }
    const std::uint64_t peak_kib = program_.peak_resident_kib();
    if (peak_kib == 0) {
      throw std::runtime_error("the gateway has ended by itself");
    }
    std::cout << "Peak resident memory: " << peak_kib / 1024 << " MiB of " << plan_.total_mib()
              << '\n';
    if constexpr (SOAK_JUDGES_MEMORY == 0) {
      std::cout << "Memory is not judged under a sanitizer.\n";
    } else if (peak_kib > plan_.total_mib() * 1024) {
      throw std::runtime_error("the gateway took more memory than its stated total");
    }
  }

  Program& program_;
  Plan plan_;
  std::uint16_t port_ = 0;
  std::uint16_t admin_port_ = 0;
  std::map<std::string_view, std::uint64_t> peaks_;
};

void run(const char* binary, const Plan& plan) {
  ::alarm(static_cast<unsigned>((2 * plan.length + 6 * kPatience).count()));
  rlimit files{};
  ::getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  ::setrlimit(RLIMIT_NOFILE, &files);
  if (files.rlim_max < 2 * plan.connections) {
    throw std::runtime_error("too few descriptors for so many connections; raise `ulimit -Hn`");
  }

  // First, since it ends only after the gateway.
  const Api api;
  Program program(binary);
  program.write_config(configuration(plan, api.port()));
  if constexpr (SOAK_JUDGES_MEMORY != 0) {
    program.limit_address_space((plan.total_mib() + kUntouchedMib) * kMib);
  }
  try {
    HostileLoad(program, plan).run();
  } catch (const std::exception&) {
    std::cerr << program.messages() << "Peak resident KiB: " << program.peak_resident_kib() << '\n';
    throw;
  }
}

}  // namespace
}  // namespace saltgate::soak

int main(int count, char** arguments) {
  using saltgate::soak::leading_number;
  if (count != 5 || std::ranges::count(arguments + 2, arguments + 5, 0U, leading_number) > 0) {
    std::cerr << "Usage: hostile SALTGATE CONNECTIONS SECONDS BUDGET_MB\n";
    return 2;
  }
  try {
    saltgate::soak::run(arguments[1], {leading_number(arguments[2]),
                                       std::chrono::seconds(leading_number(arguments[3])),
                                       leading_number(arguments[4])});
  } catch (const std::exception& error) {
    std::cerr << "FAILED: " << error.what() << '\n';
    return EXIT_FAILURE;
  }
  std::cout << "Passed: every honest call, probe and reload was served.\n";
}
