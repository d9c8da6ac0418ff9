#include "saltgate/client.hpp"

#include <algorithm>

#include "client/transfer.hpp"
#include "core/request/headers.hpp"
#include "core/request/json_reader.hpp"
#include "core/schemes/registry.hpp"

namespace saltgate {
namespace {

std::string origin_of(const std::string& base_url) {
  const std::size_t host = base_url.find("://") + 3;
  if (!(base_url.starts_with("http://") || base_url.starts_with("https://")) ||
      base_url.find_first_of("?# ") != std::string::npos || host == base_url.size() ||
      base_url[host] == '/' || std::ranges::any_of(base_url, is_control)) {
    throw SigningError("The base URL must look like https://host:port, with no query.");
  }
  return base_url.substr(0, base_url.find('/', host));
}

bool signs_responses(std::string_view scheme_name) {
  const Scheme* scheme = find_scheme(scheme_name);
  return scheme != nullptr && scheme->traits().signs_responses;
}

/// curl writes these as they are, so a line break would start a header of its own.
void require_sendable(const OutgoingRequest& request) {
  const auto is_sound = [](const auto& header) {
    return is_token(header.first) &&
           std::ranges::none_of(header.second, [](char c) { return is_control(c) && c != '\t'; });
  };
  if (!is_token(request.method) || !std::ranges::all_of(request.headers, is_sound)) {
    throw SigningError("The method or a header has a character that HTTP forbids; remove it.");
  }
}

std::string message_of(std::string_view refusal_json) {
  TextArena arena;
  std::vector<Parameter> members;
  read_json_members(refusal_json, {}, arena, members);
  const auto message = std::ranges::find(members, "message", &Parameter::name);
  return message == members.end() ? "The request was refused." : std::string(message->value);
}

}  // namespace

Client::Client(const std::string& base_url, SignerOptions signing, ClientOptions options)
    : origin_(origin_of(base_url)),
      prefix_(base_url.substr(origin_.size())),
      timeout_(options.timeout),
      expects_signed_responses_(options.check_responses && signs_responses(signing.scheme)),
      signer_(std::move(signing)) {
  prefix_.erase(prefix_.find_last_not_of('/') + 1);
  if (timeout_ <= 0) {
    throw SigningError("The timeout must be above 0 milliseconds.");
  }
}

Response Client::send(OutgoingRequest request) const {
  if (!request.target.starts_with('/')) {
    throw SigningError("The target must start with '/', as in /api/orders.");
  }
  request.target.insert(0, prefix_);
  const OutgoingRequest sent = signer_.sign(std::move(request));
  require_sendable(sent);
  Transfer answer = transfer(origin_ + sent.target, sent, timeout_);
  const auto status = static_cast<int>(answer.status);
  if (!answer.refusal.empty()) {
    throw CallError(answer.refusal, status, message_of(answer.body));
  }
  if (expects_signed_responses_ && status / 100 == 2 && !answer.body.empty() &&
      !signer_.verify_response(sent, answer.body)) {
    throw CallError("bad_response", status,
                    "The response is not signed for this request; if the route has "
                    "'sign-response: false', turn off check_responses.");
  }
  return {status, std::move(answer.body)};
}

}  // namespace saltgate
