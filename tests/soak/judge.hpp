#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "saltgate/time.hpp"

namespace saltgate::soak {

/// Short, so that replays soon cross it.
inline constexpr Millis kTtl = 4 * kSecond;

/// A request. Its copies have the same number, which is also in its path.
struct Call {
  std::uint64_t number = 0;
  std::string bytes;
  /// For a forgery: the refusal that it must get.
  std::string_view refusal;
  Millis signed_at = 0;
  int key = 0;
};

/// Follows every request at the client and at the upstream, and throws at the first wrong outcome.
/// Of all the copies of an honest request, exactly one must pass, unless a kill came between.
class Judge {
 public:
  /// Numbers a new request.
  std::uint64_t enrol(bool forged);
  void sent(const Call& call);
  void arrived(std::uint64_t number);
  /// `verdict` is "ok", or the name of the refusal.
  void answered(const Call& call, std::string_view verdict);
  /// The gateway was killed before it answered.
  void lost(const Call& call);
  /// Notes a kill: all that is enrolled so far comes from before it.
  void killed() { first_since_kill_ = fates_.size(); }
  void retire_keys_before(int key) { oldest_key_ = key; }

  /// Whether a copy of it has yet to pass.
  [[nodiscard]] bool is_undecided(const Call& call) const {
    const Fate& fate = fates_[call.number];
    return !fate.forged && !fate.accepted && !fate.excused;
  }
  [[nodiscard]] std::uint64_t answers() const { return answers_; }
  /// Answers by kind of request and verdict.
  [[nodiscard]] std::map<std::string, std::uint64_t> tally() const;

 private:
  struct Fate {
    std::uint16_t unanswered = 0;
    bool forged : 1 = false;
    bool arrived : 1 = false;
    bool accepted : 1 = false;
    /// It was cut off by a kill, or was truly too old when it was read.
    bool excused : 1 = false;
  };
  using Verdicts = std::map<std::string, std::uint64_t>;

  [[nodiscard]] bool may_refuse(const Call& call, std::string_view verdict) const;

  std::vector<Fate> fates_;
  std::uint64_t first_since_kill_ = 0;
  int oldest_key_ = 0;
  std::uint64_t answers_ = 0;
  std::map<std::string_view, Verdicts> verdicts_by_kind_;
};

}  // namespace saltgate::soak
