#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <memory>
#include <stdexcept>
#include <string>

#include "store/ledger/embedded/embedded_ledger.hpp"
#include "store/ledger_client.hpp"

namespace saltgate::testing {

inline constexpr Millis kStart = 1'800'000'000'000;

class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::string name = std::filesystem::temp_directory_path() / "saltgate-test-XXXXXX";
    if (::mkdtemp(name.data()) == nullptr) {
      throw std::runtime_error("cannot make a temporary folder");
    }
    path = name;
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::filesystem::path path;
};

/// An embedded ledger whose clock is its one client's.
class EmbeddedTest : public ::testing::Test {
 protected:
  /// Also restarts it, with the options as they are now.
  void open() {
    close();
    ledger = store::open_embedded_ledger(options);
    client = std::make_unique<LedgerClient>(*ledger, time_while_closed);
  }

  void close() {
    time_while_closed = options.clock();
    client.reset();
    ledger.reset();
  }

  /// How many of the nonces `first`, `first + 1`, … have this result.
  int count_nonces(Result result, int first, int count, std::string_view app = "shop") {
    int matches = 0;
    for (int number = first; number < first + count; ++number) {
      matches += client->use_nonce(std::to_string(number), app) == result ? 1 : 0;
    }
    return matches;
  }

  /// Lets the cleaning timer reach every shard.
  void idle() {
    for (int tick = 0; tick < 64; ++tick) {
      client->loop.fire_timers();
    }
  }

  TemporaryFolder temporary;
  store::EmbeddedOptions options{temporary.path / "state", 10'000'000, 1'000'000,
                                 [this] { return client ? client->now : time_while_closed; }};
  Millis time_while_closed = kStart;
  std::unique_ptr<store::Ledger> ledger;
  std::unique_ptr<LedgerClient> client;
};

}  // namespace saltgate::testing
