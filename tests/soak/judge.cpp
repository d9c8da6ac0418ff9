#include "judge.hpp"

#include <stdexcept>

#include "text/strings.hpp"

namespace saltgate::soak {
namespace {

[[noreturn]] void fail(std::string_view what, const Call& call, std::string_view verdict) {
  throw std::runtime_error(concat(what, " (", verdict, "):\n", call.bytes));
}

}  // namespace

std::uint64_t Judge::enrol(bool forged) {
  fates_.push_back({.forged = forged});
  return fates_.size() - 1;
}

void Judge::sent(const Call& call) {
  ++fates_[call.number].unanswered;
}

void Judge::arrived(std::uint64_t number) {
  Fate& fate = fates_.at(number);
  if (fate.forged || fate.arrived) {
    throw std::runtime_error(concat("wrong accept: request ", std::to_string(number),
                                    " reached the upstream ", fate.forged ? "forged" : "twice"));
  }
  fate.arrived = true;
}

bool Judge::may_refuse(const Call& call, std::string_view verdict) const {
  return verdict == "replayed" || (verdict == "bad_signature" && call.key < oldest_key_) ||
         (verdict == "expired" && system_time() > call.signed_at + kTtl);
}

void Judge::answered(const Call& call, std::string_view verdict) {
  Fate& fate = fates_[call.number];
  --fate.unanswered;
  std::string_view kind = "forged";
  if (verdict == "ok") {
    if (fate.forged || fate.accepted || !fate.arrived) {
      fail("wrong accept", call, verdict);
    }
    fate.accepted = true;
    kind = "honest";
  } else if (fate.forged) {
    if (verdict != call.refusal && !(verdict == "expired" && may_refuse(call, verdict))) {
      fail("a forgery was refused for the wrong reason", call, verdict);
    }
  } else {
    fate.excused = fate.excused || verdict == "expired";
    const bool none_passed = fate.unanswered == 0 && is_undecided(call);
    if (none_passed || !may_refuse(call, verdict)) {
      fail("wrong refusal", call, verdict);
    }
    kind = call.number < first_since_kill_ ? "copy from before a kill" : "copy";
  }
  ++answers_;
  ++verdicts_by_kind_[kind][std::string(verdict)];
}

void Judge::lost(const Call& call) {
  Fate& fate = fates_[call.number];
  --fate.unanswered;
  fate.excused = true;
}

std::map<std::string, std::uint64_t> Judge::tally() const {
  std::map<std::string, std::uint64_t> all;
  for (const auto& [kind, verdicts] : verdicts_by_kind_) {
    for (const auto& [verdict, count] : verdicts) {
      all[concat(kind, ": ", verdict)] = count;
    }
  }
  return all;
}

}  // namespace saltgate::soak
