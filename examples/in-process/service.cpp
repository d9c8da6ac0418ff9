// A service that checks signatures itself. Usage: orders_service SECRETS_FILE [PORT]
#include <httplib.h>

#include <fstream>
#include <iostream>
#include <saltgate/guard.hpp>

namespace {

using Handler = std::function<std::string(const saltgate::Identity&, const httplib::Request&)>;

/// Stands for a database: lines of "CODE SECRET", read anew for each request.
std::shared_ptr<saltgate::App> find_app(const std::string& secrets_file, std::string_view wanted) {
  std::ifstream file(secrets_file);
  if (!file) {
    throw std::runtime_error("cannot read " + secrets_file);
  }
  for (std::string code, secret; file >> code >> secret;) {
    if (code == wanted) {
      return std::make_shared<saltgate::App>(saltgate::App{
          .code = code, .keys = {{saltgate::Secret(secret)}}, .grants = {{"/api/**"}}});
    }
  }
  return nullptr;
}

saltgate::Decision check(const saltgate::Guard& guard, const httplib::Request& request) {
  std::vector<saltgate::Header> headers;
  headers.reserve(request.headers.size());
  for (const auto& [name, value] : request.headers) {
    headers.push_back({name, value});
  }
  // httplib takes a multipart body apart and keeps no bytes to check. The Guard must be told.
  return guard.check({.method = request.method,
                      .target = request.target,
                      .headers = headers,
                      .body = request.body,
                      .body_unread = request.is_multipart_form_data()});
}

httplib::Server::Handler guarded(const saltgate::Guard& guard, const Handler& handler) {
  return [guard, handler](const httplib::Request& request, httplib::Response& response) {
    const saltgate::Decision decision = check(guard, request);
    if (!decision) {
      const saltgate::Refusal& refusal = decision.refusal();
      if (refusal.error == saltgate::Error::unavailable) {
        std::cerr << refusal.cause + '\n';
      }
      response.status = refusal.status;
      response.set_header("X-Sign-Error", std::string(to_string(refusal.error)));
      response.set_content(decision.refusal_json(), "application/json");
    } else if (const std::string body = handler(decision.caller(), request);
               decision.signs_response()) {
      response.set_content(decision.sign_response(200, body), "application/json");
    } else {
      response.set_content(body, "text/plain; charset=utf-8");
    }
  };
}

std::string list_orders(const saltgate::Identity& caller, const httplib::Request& /*request*/) {
  return "orders of " + std::string(caller.app);
}

std::string pay(const saltgate::Identity& caller, const httplib::Request& request) {
  return std::string(caller.app) + " paid " + request.get_param_value("amount");
}

std::string health(const saltgate::Identity& /*caller*/, const httplib::Request& /*request*/) {
  return "up";
}

}  // namespace

int main(int count, char** arguments) try {
  if (count < 2 || count > 3) {
    throw std::invalid_argument("Usage: orders_service SECRETS_FILE [PORT]");
  }
  const std::string secrets_file = arguments[1];
  const saltgate::Guard guard({
      .policy = {.ttl = 5 * saltgate::kMinute},
      // The group, then two routes that override it.
      .routes = {{.path = "/api/**", .schemes = {"header", "appid", "accesskey"}},
                 {.path = "/api/payments", .with_params = true, .single_use = true},
                 {.path = "/api/health", .schemes = {"none"}}},
      .find_app = [&](std::string_view code) { return find_app(secrets_file, code); },
  });

  httplib::Server server;
  server.set_payload_max_length(saltgate::Policy().max_body_bytes);
  server.Get("/api/orders", guarded(guard, list_orders));
  server.Post("/api/payments", guarded(guard, pay));
  server.Get("/api/health", guarded(guard, health));

  const int port = count == 3 ? std::stoi(arguments[2]) : server.bind_to_any_port("127.0.0.1");
  if (port <= 0 || port > 65535 || (count == 3 && !server.bind_to_port("127.0.0.1", port))) {
    throw std::runtime_error("Cannot listen on that port; choose another.");
  }
  std::cout << "listening on http://127.0.0.1:" << port << '\n' << std::flush;
  return server.listen_after_bind() ? 0 : 1;
} catch (const std::exception& failure) {
  std::cerr << failure.what() << '\n';
  return 1;
}
