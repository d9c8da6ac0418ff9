#include "admin/server.hpp"

#include <array>
#include <chrono>
#include <stdexcept>
#include <utility>
#include <vector>

#include "admin/endpoints.hpp"
#include "admin/token_check.hpp"
#include "base/log.hpp"
#include "base/thread_pool.hpp"
#include "core/request/headers.hpp"
#include "http/net/tls_context.hpp"
#include "messages/admin.hpp"
#include "text/strings.hpp"

namespace saltgate::admin {
namespace {

/// It has a budget of its own, so that no load on the other listeners can keep probes out.
http::Limits limits_of(const config::Settings& settings) {
  http::Limits limits = settings.limits;
  limits.buffered_bytes = std::size_t{32} * 1024 * 1024;
  limits.connections = 256;
  return limits;
}

http::ServerOptions options_of(const gateway::Gateway& gateway) {
  const auto settings = gateway.settings();
  const std::optional<config::Admin>& admin = settings->admin;
  if (!admin || admin->token.empty()) {
    throw std::runtime_error("the admin listener needs a token; set `admin.token`");
  }
  return {
      .host = admin->listen.host,
      .port = admin->listen.port,
      .limits = limits_of(*settings),
      .tls = {http::load_listener_tls(admin->tls, "admin.tls", gateway.now())},
      .budget = std::make_shared<http::Budget>(limits_of(*settings), http::kAdminDescriptorShare)};
}

/// Room for a pasted request with a body of the default limit, escaped.
constexpr std::size_t kMostBodyBytes = std::size_t{2} * 1024 * 1024;

constexpr std::size_t kMostWaitingCalls = 64;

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

ApiResponse call_endpoint(const Endpoint& endpoint, const ApiRequest& request) {
  // In the order of `catalog::Error::Cause`.
  constexpr std::array kStatuses{400, 404, 409, 503};
  const Language language = request.settings->language;
  try {
    return endpoint.handle(request);
  } catch (const ApiError& error) {
    return error_response(error, language);
  } catch (const catalog::Error& error) {
    const int status = kStatuses.at(static_cast<std::size_t>(error.cause()));
    return error_response({status, error.name(), error.message()}, language);
  } catch (const std::exception& error) {
    log::error(concat("admin: a call failed: ", error.what()));
    return error_response({500, "internal", msg::admin_internal_error()}, language);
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

struct ApiService {
  ApiService(const gateway::Gateway& served, EventLoop& own) : gateway(served), loop(own) {}

  const gateway::Gateway& gateway;
  EventLoop& loop;
  TokenCheck token_check;
  std::array<ThreadPool, static_cast<std::size_t>(Executor::listener)> executors;
};

/// Takes each request through the token check to its endpoint.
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
    const ApiError error = failure == http::Failure::body_too_large
                               ? ApiError(413, "too_large", msg::admin_body_too_large())
                               : invalid(detail);
    respond(exchange, error_response(error, service_.gateway.settings()->language));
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
    } catch (const ApiError& error) {
      return error_response(error, request_->settings->language);
    }
    return std::nullopt;
  }

  void dispatch(http::Exchange& exchange) {
    if (endpoint_->executor == Executor::listener) {
      respond(exchange, call_endpoint(*endpoint_, *request_));
      return;
    }
    // The job may outlive this handler, so only what it posts may use `this`.
    const auto job = [this, &exchange, &loop = service_.loop, &endpoint = *endpoint_,
                      request = request_] {
      loop.post([this, &exchange, response = call_endpoint(endpoint, *request)] {
        deliver(exchange, response);
      });
    };
    if (!service_.executors.at(static_cast<std::size_t>(endpoint_->executor))
             .post(job, kMostWaitingCalls)) {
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

}  // namespace

Server::Server(const gateway::Gateway& gateway)
    : gateway_(gateway), server_(options_of(gateway), [&gateway](EventLoop& loop) {
        return [service = std::make_shared<ApiService>(gateway, loop)] {
          return std::make_unique<ApiHandler>(*service);
        };
      }) {}

void Server::follow_reload(const http::ServerTls& tls) {
  server_.reconfigure(limits_of(*gateway_.settings()), tls);
}

void Server::drain(const std::stop_token& stop) {
  constexpr std::chrono::seconds kLongestDrain{5};
  server_.begin_drain();
  server_.await_drained(std::chrono::steady_clock::now() + kLongestDrain, stop);
}

}  // namespace saltgate::admin
