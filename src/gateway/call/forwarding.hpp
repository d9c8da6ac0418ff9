#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/request/method_override.hpp"
#include "gateway/call/context.hpp"

namespace saltgate::gateway {

inline constexpr auto kIdentityHeaders = std::to_array<std::string_view>(
    {"X-Sign-App", "X-Sign-Scheme", "X-Sign-Route", "X-Sign-Channel"});

/// For a verdict whose signature has been proven.
void add_identity_headers(const Verdict& verdict, std::vector<Header>& headers);

/// Replaces `out` with the target, less that query parameter and otherwise byte for byte.
void remove_from_query(std::string_view target, std::string_view name, std::string& out);

/// Passes an accepted request to its upstream, and decides what the upstream sees of it.
class Forwarder {
 public:
  /// Refuses a route that only forward auth serves.
  static Check check_upstream(const Context& call);

  void forward(const Context& call, const Inspection& inspection,
               std::vector<Header>& reply_headers);
  [[nodiscard]] bool drops_request_header(std::string_view name) const;
  bool allows_body_part(std::string_view part) { return !body_search_->found_in(part); }
  void reset() { body_search_.reset(); }

 private:
  std::vector<Header> request_headers_;
  std::string target_;
  std::string_view hidden_header_;
  bool signs_reply_ = false;
  std::optional<MethodOverrideSearch> body_search_;
};

}  // namespace saltgate::gateway
