// The soak: see docs/internals/reliability.md.

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

#include "config/load.hpp"
#include "driver.hpp"
#include "program.hpp"

namespace saltgate::soak {
namespace {

using std::chrono::steady_clock;

/// Each rotates the keys. Only those of the first half end in a kill, which would hide a leak.
constexpr std::uint64_t kRounds = 20;
constexpr std::uint64_t kMostGrowthKib = 4096;
constexpr std::uint64_t kLedgerBytesEach = 32;
/// A nonce is kept for five minutes whatever the ttl. The ledger is level soon after that.
constexpr std::chrono::seconds kLedgerFills{360};
constexpr std::chrono::seconds kMostOverrun{300};
/// For a wait outside the loop that keeps the time limit.
constexpr std::chrono::seconds kGrace{30};

std::vector<DeclaredScheme> first_configuration(const Program& program, const Listener& upstream) {
  program.write_config(configuration(upstream.port(), 1, 1));
  return config::load_schemes(program.config_file(), config::process_environment);
}

struct Plan {
  std::uint64_t requests;
  /// The requests are spread over at least this long.
  std::chrono::seconds length;
};

class Soak {
 public:
  Soak(Program& program, Plan plan)
      : program_(program),
        plan_(plan),
        deadline_(started_ + plan.length + kMostOverrun),
        traffic_(judge_, first_configuration(program, upstream_)) {}

  void run() {
    driver_.connect(program_.start());
    for (std::uint64_t round = 1; round <= kRounds; ++round) {
      rotate_keys();
      drive_until([&] { return judge_.answers() >= plan_.requests * round / kRounds; });
      memory_.push_back(program_.memory());
      if (round <= kRounds / 2) {
        kill_and_restart();
      }
    }
    while (!driver_.idle()) {
      receive();
    }
    if (program_.end(SIGTERM) != 0) {
      throw std::runtime_error("the gateway did not end well");
    }
    report();
    require_coverage();
    require_flat_memory();
  }

 private:
  void receive() {
    if (steady_clock::now() > deadline_) {
      throw std::runtime_error("out of time after " + std::to_string(judge_.answers()) +
                               " answers");
    }
    driver_.receive();
  }

  template <typename Condition>
  void drive_until(Condition done) {
    do {
      if (!is_ahead()) {
        driver_.send();
      }
      receive();
    } while (!done());
  }

  [[nodiscard]] bool is_ahead() const {
    const std::chrono::duration<double> passed = steady_clock::now() - started_;
    return plan_.length * static_cast<double>(judge_.answers()) >
           passed * static_cast<double>(plan_.requests);
  }

  void reload(int oldest_key, int newest_key) {
    const std::size_t before = program_.reloads_done();
    program_.write_config(configuration(upstream_.port(), oldest_key, newest_key));
    program_.ask_to_reload();
    drive_until([&] { return program_.reloads_done() > before; });
  }

  void rotate_keys() {
    const int old_key = key_++;
    reload(old_key, key_);
    traffic_.sign_with(key_);
    drive_until([&] { return !driver_.awaits_key_before(key_); });
    judge_.retire_keys_before(key_);
    reload(key_, key_);
    traffic_.leak(old_key);
  }

  void kill_and_restart() {
    if (program_.end(SIGKILL) != SIGKILL) {
      throw std::runtime_error("the gateway had ended by itself");
    }
    judge_.killed();
    traffic_.replay_first(driver_.disconnect());
    driver_.connect(program_.start());
    // However short the round, these replays are answered while their key is still good.
    const std::uint64_t enough = judge_.answers() + traffic_.waiting();
    drive_until([&] { return judge_.answers() >= enough; });
  }

  void report() const {
    const std::chrono::duration<double> took = steady_clock::now() - started_;
    std::cout << judge_.answers() << " answers in " << took.count() << " s, with " << kRounds
              << " key rotations, " << 2 * kRounds << " reloads and " << kRounds / 2 << " kills\n";
    for (const auto& [outcome, count] : judge_.tally()) {
      std::cout << "  " << outcome << ' ' << count << '\n';
    }
    std::cout << "Resident KiB after each round, heap+files:";
    for (const auto& [heap_kib, files_kib] : memory_) {
      std::cout << ' ' << heap_kib << '+' << files_kib;
    }
    std::cout << '\n';
  }

  void require_coverage() const {
    const auto tally = judge_.tally();
    for (const std::string outcome : {"honest: ok", "forged: bad_signature", "copy: replayed",
                                      "copy from before a kill: replayed"}) {
      if (!tally.contains(outcome)) {
        throw std::runtime_error("the run proves nothing, as it never saw " + outcome);
      }
    }
  }

  /// How far the last quarter's peak lies above the third's. One process served both.
  [[nodiscard]] std::uint64_t growth_kib(std::uint64_t Program::Memory::* part) const {
    constexpr auto kQuarter = static_cast<std::ptrdiff_t>(kRounds / 4);
    const auto peak = [&](auto first) {
      return (*std::ranges::max_element(first, first + kQuarter, {}, part)).*part;
    };
    const std::uint64_t before = peak(memory_.end() - 2 * kQuarter);
    return std::max(peak(memory_.end() - kQuarter), before) - before;
  }

  void require_flat_memory() const {
    if constexpr (SOAK_JUDGES_MEMORY == 0) {
      std::cout << "Memory is not judged under a sanitizer.\n";
      return;
    }
    if (const std::uint64_t kib = growth_kib(&Program::Memory::heap_kib); kib > kMostGrowthKib) {
      throw std::runtime_error("the heap grew by " + std::to_string(kib) + " KiB");
    }
    const bool still_filling = plan_.length / 2 < kLedgerFills;
    const std::uint64_t gained = still_filling ? judge_.tally().at("honest: ok") / 4 : 0;
    if (const std::uint64_t kib = growth_kib(&Program::Memory::files_kib);
        kib > kMostGrowthKib + gained * kLedgerBytesEach / 1024) {
      throw std::runtime_error("the ledger grew by " + std::to_string(kib) + " KiB");
    }
  }

  Program& program_;
  Plan plan_;
  steady_clock::time_point started_ = steady_clock::now();
  steady_clock::time_point deadline_;
  Listener upstream_;
  Judge judge_;
  Traffic traffic_;
  Driver driver_{judge_, traffic_, upstream_};
  int key_ = 1;
  std::vector<Program::Memory> memory_;
};

void run(const char* binary, Plan plan) {
  ::alarm(static_cast<unsigned>((plan.length + kMostOverrun + kGrace).count()));
  Program program(binary);
  try {
    Soak(program, plan).run();
  } catch (const std::exception&) {
    std::cerr << program.messages();
    throw;
  }
}

}  // namespace
}  // namespace saltgate::soak

int main(int count, char** arguments) {
  using saltgate::soak::leading_number;
  if (count != 4 || leading_number(arguments[2]) == 0) {
    std::cerr << "Usage: soak SALTGATE REQUESTS SECONDS\n";
    return 2;
  }
  try {
    saltgate::soak::run(arguments[1], {leading_number(arguments[2]),
                                       std::chrono::seconds(leading_number(arguments[3]))});
  } catch (const std::exception& error) {
    std::cerr << "FAILED: " << error.what() << '\n';
    return EXIT_FAILURE;
  }
  std::cout << "Passed: no wrong accept, and no wrong refusal.\n";
}
