#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "gateway/call/context.hpp"

// Turns every way that a request can fail into a refusal, and writes that out.
namespace saltgate::gateway {

LocalizedRefusal refusal_for(http::Failure failure, const Message& detail);
Check refusal_for(const store::Settlement& settlement, const Claims& claims);

/// Adds what every JSON answer of our own has.
void add_json_headers(std::vector<Header>& headers);

class RefusalWriter {
 public:
  /// Replaces `headers`, and returns the body; both last until the next call. `data` is JSON.
  std::string_view write(const Context& call, std::string_view data, const Clock& clock,
                         std::vector<Header>& headers);

 private:
  std::string body_;
  std::string retry_seconds_;
};

}  // namespace saltgate::gateway
