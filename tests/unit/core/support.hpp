#pragma once

#include <string>
#include <utility>
#include <vector>

#include "core/verify/verifier.hpp"
#include "saltgate/signer.hpp"

namespace saltgate::testing {

inline constexpr Millis kNow = 1767225600000;
inline constexpr std::string_view kSecret = "s3cr3t-key";

inline App make_app(std::string code = "app1", std::string permitted = "/**") {
  return {.code = std::move(code), .keys = {{Secret(kSecret)}}, .grants = {{std::move(permitted)}}};
}

inline SignerOptions signing_as(std::string scheme, bool with_params = false) {
  return {.scheme = std::move(scheme),
          .app = "app1",
          .secret = Secret(kSecret),
          .with_params = with_params,
          .clock = [] { return kNow; },
          .nonce = [] { return "n1"; }};
}

inline OutgoingRequest post(std::string target, std::string type, std::string body) {
  return {"POST", std::move(target), {{"Content-Type", std::move(type)}}, std::move(body)};
}

inline constexpr const char* kForm = "application/x-www-form-urlencoded";

inline std::string name_of(const Refusal& refusal) {
  return std::string(to_string(refusal.error));
}

inline std::string name_of(const Check& refusal) {
  return std::string(refusal ? to_string(refusal->error) : "ok");
}

/// A request that owns what its view points to.
class Received {
 public:
  explicit Received(OutgoingRequest sent) : sent_(std::move(sent)) {
    for (const auto& [name, value] : sent_.headers) {
      headers_.push_back({name, value});
    }
    view = {sent_.method, sent_.target, headers_, sent_.body};
  }
  Received(const Received&) = delete;
  Received& operator=(const Received&) = delete;

  Request view;

 private:
  OutgoingRequest sent_;
  std::vector<Header> headers_;
};

/// Verifies as the proxy does: the head first, and the body only if it is asked for.
class Verification {
 public:
  Verification(const Directory& directory, OutgoingRequest sent, Millis now = kNow)
      : request_(std::move(sent)) {
    const std::string_view body = std::exchange(request_.view.body, {});
    request_.view.body_unread = !body.empty();
    refusal = verifier.route(directory, request_.view);
    if (!refusal && verifier.verdict().needs_body) {
      request_.view.body = body;
      request_.view.body_unread = false;
    }
    if (!refusal) {
      refusal = verifier.verify(request_.view, now);
    }
  }

  Verifier verifier;
  Check refusal;

 private:
  Received request_;
};

inline std::string verdict_of(const Directory& directory, OutgoingRequest sent, Millis now = kNow) {
  return name_of(Verification(directory, std::move(sent), now).refusal);
}

}  // namespace saltgate::testing
