#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <memory>

#include "store/ledger/ledger.hpp"

namespace saltgate::testing {

/// The place where one test's ledger keeps its memory: a folder, or a server.
class LedgerHome {
 public:
  virtual ~LedgerHome() = default;
  /// Called again, after the first ledger is gone, to stand for a restart.
  virtual std::unique_ptr<store::Ledger> open() = 0;
};

using LedgerHomeFactory = std::function<std::unique_ptr<LedgerHome>()>;

/// What every ledger must do. Instantiate it with a factory.
class LedgerSuite : public ::testing::TestWithParam<LedgerHomeFactory> {
 protected:
  void restart() {
    ledger.reset();
    ledger = home->open();
  }

  std::unique_ptr<LedgerHome> home = GetParam()();
  std::unique_ptr<store::Ledger> ledger = home->open();
  /// The real time, since a server expires entries by its own clock.
  const Millis start = system_time();
};

}  // namespace saltgate::testing
