#include "cli/demo/shop.hpp"

#include <array>
#include <memory>

#include "cli/demo/page.hpp"
#include "text/strings.hpp"

namespace saltgate::cli::demo {
namespace {

constexpr std::size_t kLongestBody = std::size_t{64} * 1024;
constexpr std::string_view kOrderPrefix = "/api/orders/";
constexpr std::string_view kPagePrefix = "/demo/";
constexpr std::string_view kContentPolicy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'";

std::string_view content_type(std::string_view file) {
  if (file.ends_with(".html")) {
    return "text/html; charset=utf-8";
  }
  if (file.ends_with(".css")) {
    return "text/css; charset=utf-8";
  }
  return file.ends_with(".svg") ? "image/svg+xml" : "text/javascript; charset=utf-8";
}

std::string_view caller(const Request& request) {
  for (const Header& header : request.headers) {
    if (equals_ignoring_case(header.name, "X-Sign-App")) {
      return header.value;
    }
  }
  return {};
}

void send(http::Exchange& exchange, int status, std::string_view type, std::string_view body) {
  const std::array<Header, 4> headers{{{"Content-Type", type},
                                       {"Content-Security-Policy", kContentPolicy},
                                       {"X-Content-Type-Options", "nosniff"},
                                       {"Cache-Control", "no-store"}}};
  exchange.respond({status, headers, body});
}

void send(http::Exchange& exchange, const Answer& answer) {
  send(exchange, answer.status, "application/json", answer.body + '\n');
}

void send_page_file(http::Exchange& exchange, std::string_view name) {
  if (const auto bytes = page_file(name)) {
    send(exchange, 200, content_type(name), *bytes);
  } else {
    send(exchange, failure(404, "There is no such file; the page is at /."));
  }
}

/// The gateway's routes have already settled which methods reach which path.
class ShopHandler final : public http::Handler {
 public:
  explicit ShopHandler(Orders& orders) : orders_(orders) {}

  void on_request(http::Exchange& exchange) override {
    const Request& request = exchange.request();
    const std::string_view path = request.target.substr(0, request.target.find('?'));
    if (request.method == "POST") {
      exchange.read_body(kLongestBody);
    } else if (path == "/") {
      send_page_file(exchange, "index.html");
    } else if (path.starts_with(kPagePrefix)) {
      send_page_file(exchange, path.substr(kPagePrefix.size()));
    } else if (path.size() > kOrderPrefix.size() && path.starts_with(kOrderPrefix)) {
      send(exchange, orders_.find(trim(path.substr(kOrderPrefix.size()), "/")));
    } else {
      send(exchange, orders_.list());
    }
  }

  void on_body(http::Exchange& exchange) override {
    send(exchange, orders_.place(exchange.request().body, caller(exchange.request())));
  }

  void on_reply(http::Exchange& exchange, const http::Reply& reply) override {
    exchange.respond(reply);
  }

  void on_failure(http::Exchange& exchange, http::Failure kind, const Message& detail) override {
    send(exchange, failure(kind == http::Failure::body_too_large ? 413 : 400, detail.english()));
  }

  void on_done(http::Exchange& /*exchange*/, const http::Outcome& /*outcome*/) override {}

 private:
  Orders& orders_;
};

class ShopService final : public http::Service {
 public:
  explicit ShopService(Orders& orders) : orders_(orders) {}

  std::unique_ptr<http::Handler> make_handler() override {
    return std::make_unique<ShopHandler>(orders_);
  }

 private:
  Orders& orders_;
};

}  // namespace

Shop::Shop()
    : server_({}, [this](EventLoop& /*loop*/) { return std::make_unique<ShopService>(orders_); }) {}

}  // namespace saltgate::cli::demo
