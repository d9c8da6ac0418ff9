#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "judge.hpp"
#include "saltgate/signer.hpp"

namespace saltgate::soak {

using SharedCall = std::shared_ptr<const Call>;

/// The gateway's file, in which each app has its keys from `oldest` to `newest`.
std::string configuration(std::uint16_t upstream_port, int oldest, int newest);

/// A seeded mix over all schemes: four tenths honest, three forged and three replayed.
class Traffic {
 public:
  Traffic(Judge& judge, std::vector<DeclaredScheme> declared);

  SharedCall next();
  void sign_with(int key) { key_ = key; }
  /// The gateway has dropped this key, so forgers may try it.
  void leak(int key) { leaked_key_ = key; }
  /// Puts these calls, and all the latest honest ones, first in line.
  void replay_first(const std::vector<SharedCall>& calls);
  [[nodiscard]] std::size_t waiting() const { return first_in_line_.size(); }

 private:
  enum class Flaw { none, wrong_key, leaked_key, unknown_app, changed, stale, early, no_signature };

  SharedCall make(Flaw flaw);
  void remember(const SharedCall& call);
  std::size_t pick(std::size_t count) { return random_() % count; }

  Judge& judge_;
  std::vector<DeclaredScheme> declared_;
  std::mt19937_64 random_{1};
  int key_ = 1;
  int leaked_key_ = 0;
  /// Many of these are still in flight, so their copies race with them.
  std::deque<SharedCall> latest_;
  /// One a millisecond, until well past their expiry.
  std::deque<SharedCall> aging_;
  std::deque<SharedCall> first_in_line_;
};

}  // namespace saltgate::soak
