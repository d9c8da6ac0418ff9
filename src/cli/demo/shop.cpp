#include "cli/demo/shop.hpp"

#include <array>
#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>
#include <boost/url/parse_query.hpp>
#include <cstdint>
#include <string>

#include "core/request/headers.hpp"
#include "http/server/server.hpp"
#include "text/strings.hpp"

namespace saltgate::cli::demo {
namespace {

namespace json = boost::json;

constexpr std::ptrdiff_t kFixedOrders = 3;
constexpr std::size_t kMostOrders = 50;
constexpr std::size_t kLongestItem = 200;
constexpr std::int64_t kLargestQuantity = 9999;
constexpr std::size_t kLongestBody = std::size_t{64} * 1024;
constexpr std::string_view kOrderPrefix = "/api/orders/";
constexpr std::string_view kPagePrefix = "/demo/";
constexpr std::string_view kContentPolicy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'";

json::object order(std::int64_t id, std::string_view item, std::int64_t quantity,
                   std::string_view app) {
  return {{"id", id}, {"item", item}, {"quantity", quantity}, {"placedBy", app}};
}

std::string form_as_json(std::string_view form) {
  const std::string spaced = replace_all(form, "+", "%20");
  json::object fields;
  if (const auto pairs = boost::urls::parse_query(std::string_view(spaced))) {
    for (const auto& pair : *pairs) {
      fields[pair.key.decode()] = pair.value.decode();
    }
  }
  return json::serialize(fields);
}

/// Null if the body is unreadable. A form goes through the JSON parser too, which checks UTF-8.
json::value read_fields(std::string_view body) {
  const std::string text = trim(body).starts_with('{') ? std::string(body) : form_as_json(body);
  boost::system::error_code ignored;
  return json::parse(text, ignored);
}

std::string text_of(const json::value& fields, std::string_view name) {
  const json::value* value = fields.is_object() ? fields.get_object().if_contains(name) : nullptr;
  if (value == nullptr) {
    return {};
  }
  if (value->is_string()) {
    return {value->get_string().begin(), value->get_string().end()};
  }
  return value->is_int64() ? std::to_string(value->get_int64()) : std::string();
}

std::string_view content_type(std::string_view file) {
  if (file.ends_with(".html")) {
    return "text/html; charset=utf-8";
  }
  if (file.ends_with(".css")) {
    return "text/css; charset=utf-8";
  }
  return file.ends_with(".svg") ? "image/svg+xml" : "text/javascript; charset=utf-8";
}

void send(http::Exchange& exchange, int status, std::string_view type, std::string_view body) {
  const std::array<Header, 4> headers{{{"Content-Type", type},
                                       {"Content-Security-Policy", kContentPolicy},
                                       {"X-Content-Type-Options", "nosniff"},
                                       {"Cache-Control", "no-store"}}};
  exchange.respond({status, headers, body});
}

void answer(http::Exchange& exchange, int status, std::string_view message,
            const json::value& data = nullptr) {
  const json::object body{{"code", status}, {"message", message}, {"data", data}};
  send(exchange, status, "application/json", json::serialize(body) + '\n');
}

void send_page_file(http::Exchange& exchange, std::string_view name) {
  if (const auto bytes = page_file(name)) {
    send(exchange, 200, content_type(name), *bytes);
  } else {
    answer(exchange, 404, "There is no such file; the page is at /.");
  }
}

/// The gateway's routes have already settled which methods reach which path.
class ShopHandler final : public http::Handler {
 public:
  explicit ShopHandler(json::array& orders) : orders_(orders) {}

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
      show_order(exchange, trim(path.substr(kOrderPrefix.size()), "/"));
    } else {
      answer(exchange, 200, "ok", orders_);
    }
  }

  /// Places an order. The body gives `item` and `quantity`, as JSON or as a form.
  void on_body(http::Exchange& exchange) override {
    const Request& request = exchange.request();
    const json::value fields = read_fields(request.body);
    const std::string item = text_of(fields, "item");
    const auto quantity = parse_number<std::int64_t>(text_of(fields, "quantity")).value_or(0);
    if (item.empty() || item.size() > kLongestItem || quantity < 1 || quantity > kLargestQuantity) {
      return answer(exchange, 400,
                    concat("Send item (UTF-8, at most ", std::to_string(kLongestItem),
                           " bytes) and quantity (1 to ", std::to_string(kLargestQuantity),
                           "), as JSON or as a form."));
    }
    if (orders_.size() == kMostOrders) {
      orders_.erase(orders_.begin() + kFixedOrders);
    }
    const std::int64_t id = orders_.back().at("id").as_int64() + 1;
    orders_.push_back(order(id, item, quantity, find_header(request.headers, "X-Sign-App")));
    answer(exchange, 200, "ok", orders_.back());
  }

  void on_failure(http::Exchange& exchange, http::Failure kind, const Message& detail) override {
    answer(exchange, kind == http::Failure::body_too_large ? 413 : 400, detail.english());
  }

  void on_done(http::Exchange& /*exchange*/, const http::Outcome& /*outcome*/) override {}

 private:
  void show_order(http::Exchange& exchange, std::string_view id) {
    for (const json::value& each : orders_) {
      if (each.at("id").as_int64() == parse_number<std::int64_t>(id)) {
        return answer(exchange, 200, "ok", each);
      }
    }
    answer(exchange, 404, "There is no such order; /api/orders lists them.");
  }

  json::array& orders_;
};

http::HandlerFactory open_shop(EventLoop& /*loop*/) {
  // A few fixed orders, and the latest ones placed.
  json::array orders{order(1001, "Sea salt, 1 kg", 4, "partner"),
                     order(1002, "Salt cellar", 1, "shop-page"),
                     order(1003, "Smoked salt, 250 g", 12, "partner")};
  return [orders = std::move(orders)]() mutable { return std::make_unique<ShopHandler>(orders); };
}

}  // namespace

std::unique_ptr<http::Server> start_shop() {
  // Each thread would have a shop of its own.
  return std::make_unique<http::Server>(http::ServerOptions{.threads = 1}, open_shop);
}

}  // namespace saltgate::cli::demo
