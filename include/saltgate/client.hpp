#pragma once

#include <stdexcept>
#include <string>
#include <utility>

#include "saltgate/signer.hpp"
#include "saltgate/time.hpp"

// Needs the target saltgate::client, which brings libcurl.
namespace saltgate {

struct Response {
  int status = 0;
  std::string body;
};

/// A call was refused, or its response failed its check. `what()` is "ERROR: MESSAGE".
class CallError : public std::runtime_error {
 public:
  CallError(std::string error, int status, const std::string& message)
      : std::runtime_error(error + ": " + message), error_(std::move(error)), status_(status) {}

  /// The gateway's `error`, such as "bad_signature"; or "bad_response".
  [[nodiscard]] const std::string& error() const { return error_; }
  [[nodiscard]] int status() const { return status_; }

 private:
  std::string error_;
  int status_;
};

struct ClientOptions {
  Millis timeout = 30 * kSecond;
  /// Turn this off for an `appid` route with `sign-response: false`.
  bool check_responses = true;
};

/// Signs requests and sends them. It follows no redirect. Safe to share between threads.
class Client {
 public:
  /// `base_url` is "https://host[:port][/prefix]". Throws SigningError for faulty options.
  Client(const std::string& base_url, SignerOptions signing, ClientOptions options = {});

  /// The service's own answer, whatever its status. Throws CallError, SigningError, or
  /// std::runtime_error if no answer came.
  [[nodiscard]] Response send(OutgoingRequest request) const;

 private:
  std::string origin_;
  std::string prefix_;
  Millis timeout_;
  bool expects_signed_responses_;
  Signer signer_;
};

}  // namespace saltgate
