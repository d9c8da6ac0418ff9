#include "core/issue/rights.hpp"

#include <algorithm>
#include <string>

#include "core/routing/directory.hpp"
#include "model/pattern.hpp"
#include "model/validation.hpp"
#include "text/strings.hpp"

namespace saltgate {
namespace {

constexpr std::array kGenerating{Endpoint::generate_salt, Endpoint::generate_signature};

constexpr std::size_t place_of(Endpoint endpoint) {
  return static_cast<std::size_t>(endpoint);
}

std::string folded(std::string_view path) {
  std::string out;
  fold_case(path, out);
  return out;
}

}  // namespace

std::array<EndpointPath, kEndpointCount + 1> endpoint_paths(const Policy& policy) {
  return {{{Endpoint::generate_salt, policy.salt_endpoint},
           {Endpoint::generate_salt, kSaltEndpointAlias},
           {Endpoint::generate_signature, policy.sign_endpoint},
           {Endpoint::validate_salt, kSaltValidationEndpoint},
           {Endpoint::validate_signature, kSignValidationEndpoint}}};
}

std::optional<Endpoint> find_endpoint(const Policy& policy, std::string_view target) {
  std::string_view asked = take_until(target, '?');
  asked.remove_suffix(asked.ends_with('/') ? 1 : 0);
  for (const auto& [endpoint, path] : endpoint_paths(policy)) {
    if (asked == path) {
      return endpoint;
    }
  }
  return std::nullopt;
}

IssuingRights::IssuingRights(bool marked, std::span<const Grant> grants, const Policy& policy) {
  for (const Endpoint endpoint : kGenerating) {
    terms_[place_of(endpoint)].granted = marked;
  }
  const auto paths = endpoint_paths(policy);
  for (const Grant& grant : grants) {
    const Millis end = grant.expires.value_or(kNever);
    // As everywhere, a forbidden path matches in any letter case.
    const std::optional<Pattern> forbidden = grant.forbids && pattern_problem(grant.path).empty()
                                                 ? std::optional(Pattern(folded(grant.path)))
                                                 : std::nullopt;
    for (const auto& [endpoint, path] : paths) {
      Term& term = terms_[place_of(endpoint)];
      if (forbidden && forbidden->matches(folded(path))) {
        term.forbidden_until = std::max(term.forbidden_until, end);
      } else if (!grant.forbids && grant.path == path) {
        term.granted = true;
        term.granted_until = std::min(term.granted_until, end);
      }
    }
  }
}

bool IssuingRights::is_front_end(Millis now) const {
  return std::ranges::any_of(kGenerating, [&](Endpoint endpoint) {
    return terms_[place_of(endpoint)].granted && !bars(endpoint, now);
  });
}

bool IssuingRights::bars(Endpoint endpoint, Millis now) const {
  const Term& term = terms_[place_of(endpoint)];
  return now <= term.forbidden_until || now > term.granted_until;
}

std::optional<Millis> IssuingRights::last_moment() const {
  std::optional<Millis> last;
  for (const Endpoint endpoint : kGenerating) {
    if (const Term& term = terms_[place_of(endpoint)]; term.granted) {
      last = std::max(last.value_or(term.granted_until), term.granted_until);
    }
  }
  return last;
}

}  // namespace saltgate
