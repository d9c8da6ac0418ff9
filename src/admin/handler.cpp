#include "admin/handler.hpp"

#include <array>
#include <utility>
#include <vector>

#include "admin/endpoints.hpp"
#include "admin/token_check.hpp"
#include "admin/work_queue.hpp"
#include "core/check.hpp"
#include "core/request/headers.hpp"
#include "messages/admin.hpp"

namespace saltgate::admin {
namespace {

/// Room for a pasted request with a body of the default limit, escaped.
constexpr std::size_t kMostBodyBytes = std::size_t{2} * 1024 * 1024;

constexpr auto kCommonHeaders = std::to_array<Header>({
    {"Cache-Control", "no-store"},
    {"X-Content-Type-Options", "nosniff"},
    {"Referrer-Policy", "no-referrer"},
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
     "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for "
     "'script'"},
});

void respond(http::Exchange& exchange, const ApiResponse& response, Millis delay = 0) {
  std::vector<Header> headers(kCommonHeaders.begin(), kCommonHeaders.end());
  headers.push_back({"Content-Type", response.type});
  for (const auto& [name, value] : response.headers) {
    headers.push_back({name, value});
  }
  exchange.respond({response.status, headers, response.body, delay});
}

ApiResponse ask(const Endpoint& endpoint, const ApiRequest& request) {
  try {
    return endpoint.handle(request);
  } catch (const std::exception&) {
    return exception_response(request.settings->language);
  }
}

ApiResponse no_endpoint(const ApiRequest& request) {
  const Language language = request.settings->language;
  const std::string methods = allowed_methods(request.path);
  if (methods.empty()) {
    return error_response(not_found(msg::admin_no_such_path(excerpt(request.path))), language);
  }
  ApiResponse response =
      error_response({405, "method_not_allowed", msg::admin_method_not_allowed(methods)}, language);
  response.headers.emplace_back("Allow", methods);
  return response;
}

struct ApiService final : http::Service {
  ApiService(const gateway::Gateway& served, EventLoop& own) : gateway(served), loop(own) {}
  std::unique_ptr<http::Handler> make_handler() override;

  const gateway::Gateway& gateway;
  EventLoop& loop;
  TokenCheck token_check;
  std::array<WorkQueue, static_cast<std::size_t>(Executor::listener)> executors;
};

class ApiHandler final : public http::Handler {
 public:
  explicit ApiHandler(ApiService& service) : service_(service), timer_(service.loop.timer()) {}

  void on_request(http::Exchange& exchange) override {
    if (const std::optional<ApiResponse> refusal = admit(exchange)) {
      respond(exchange, *refusal, refusal->delay);
    } else if (endpoint_->method == "POST" || endpoint_->method == "PATCH") {
      exchange.read_body(kMostBodyBytes);
    } else {
      dispatch(exchange);
    }
  }

  void on_body(http::Exchange& exchange) override {
    request_->body = exchange.request().body;
    dispatch(exchange);
  }

  void on_failure(http::Exchange& exchange, http::Failure failure, const Message& detail) override {
    const ApiError problem = failure == http::Failure::body_too_large
                                 ? ApiError(413, "too_large", msg::admin_body_too_large())
                                 : invalid(detail);
    respond(exchange, error_response(problem, service_.gateway.settings()->language));
  }

  void on_done(http::Exchange& /*exchange*/, const http::Outcome& /*outcome*/) override {
    request_.reset();
  }

 private:
  /// Finds the request and its endpoint, or else the refusal.
  std::optional<ApiResponse> admit(http::Exchange& exchange) {
    const Request& head = exchange.request();
    std::string_view query = head.target;
    request_ = std::make_shared<ApiRequest>(
        ApiRequest{.gateway = service_.gateway,
                   .settings = service_.gateway.settings(),
                   .address = std::string(exchange.client_address()),
                   .host = std::string(find_header(head.headers, "Host")),
                   .path = std::string(take_until(query, '?'))});
    if (needs_token(request_->path)) {
      if (std::optional<ApiResponse> refusal =
              service_.token_check.refusal(head.headers, *request_)) {
        return refusal;
      }
      exchange.set_authenticated(true);
    }
    endpoint_ = find_endpoint(head.method, request_->path);
    if (endpoint_ == nullptr) {
      return no_endpoint(*request_);
    }
    try {
      // Browsers, probes and scrapers add queries of their own.
      request_->read_query(request_->path.starts_with("/admin/") ? query : "",
                           endpoint_->parameters);
    } catch (const ApiError& problem) {
      return error_response(problem, request_->settings->language);
    }
    return std::nullopt;
  }

  void dispatch(http::Exchange& exchange) {
    if (endpoint_->executor == Executor::listener) {
      respond(exchange, ask(*endpoint_, *request_));
      return;
    }
    // The job may outlive this handler, so only what it posts may use `this`.
    const auto job = [this, &exchange, &loop = service_.loop, &endpoint = *endpoint_,
                      request = request_] {
      loop.post(
          [this, &exchange, response = ask(endpoint, *request)] { deliver(exchange, response); });
    };
    if (!service_.executors.at(static_cast<std::size_t>(endpoint_->executor)).offer(job)) {
      respond(exchange,
              error_response(unavailable(msg::admin_busy()), request_->settings->language));
    }
  }

  void deliver(http::Exchange& exchange, const ApiResponse& response) {
    if (response.delay == 0) {
      respond(exchange, response);
    } else {
      timer_->after(response.delay, [&exchange, response] { respond(exchange, response); });
    }
  }

  ApiService& service_;
  std::unique_ptr<EventLoop::Timer> timer_;
  std::shared_ptr<ApiRequest> request_;
  const Endpoint* endpoint_ = nullptr;
};

std::unique_ptr<http::Handler> ApiService::make_handler() {
  return std::make_unique<ApiHandler>(*this);
}

}  // namespace

std::unique_ptr<http::Service> make_service(const gateway::Gateway& gateway, EventLoop& loop) {
  return std::make_unique<ApiService>(gateway, loop);
}

}  // namespace saltgate::admin
