#include "cli/demo/shop.hpp"

#include <array>
#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>
#include <boost/url/parse_query.hpp>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "core/request/headers.hpp"
#include "http/server/server.hpp"
#include "text/strings.hpp"

namespace saltgate::cli::demo {
namespace {

struct Order {
  std::int64_t id;
  std::string item;
  std::int64_t quantity;
  std::string placed_by;
};

/// A status and its JSON body.
struct Answer {
  int status;
  std::string body;
};

namespace json = boost::json;

constexpr std::ptrdiff_t kFixedOrders = 3;
constexpr std::size_t kMostOrders = 50;
constexpr std::size_t kLongestItem = 200;
constexpr std::int64_t kLargestQuantity = 9999;

json::value to_json(const Order& order) {
  return {{"id", order.id},
          {"item", order.item},
          {"quantity", order.quantity},
          {"placedBy", order.placed_by}};
}

Answer success(json::value data) {
  return {200, json::serialize(
                   json::object{{"code", 200}, {"message", "ok"}, {"data", std::move(data)}})};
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

Answer failure(int status, std::string_view message) {
  return {status,
          json::serialize(json::object{{"code", status}, {"message", message}, {"data", nullptr}})};
}

/// The sample API's data: a few fixed orders and the latest ones placed. Safe between threads.
class Orders {
 public:
  Answer list() {
    const std::lock_guard lock(mutex_);
    json::array all;
    for (const Order& order : orders_) {
      all.push_back(to_json(order));
    }
    return success(std::move(all));
  }

  Answer find(std::string_view id) {
    const auto number = parse_number<std::int64_t>(id);
    const std::lock_guard lock(mutex_);
    for (const Order& order : orders_) {
      if (order.id == number) {
        return success(to_json(order));
      }
    }
    return failure(404, "There is no such order; /api/orders lists them.");
  }

  /// `body` gives `item` and `quantity`, as JSON or as a form.
  Answer place(std::string_view body, std::string_view app) {
    const json::value fields = read_fields(body);
    std::string item = text_of(fields, "item");
    const std::int64_t quantity =
        parse_number<std::int64_t>(text_of(fields, "quantity")).value_or(0);
    if (item.empty() || item.size() > kLongestItem || quantity < 1 || quantity > kLargestQuantity) {
      return failure(400, concat("Send item (UTF-8, at most ", std::to_string(kLongestItem),
                                 " bytes) and quantity (1 to ", std::to_string(kLargestQuantity),
                                 "), as JSON or as a form."));
    }
    const std::lock_guard lock(mutex_);
    if (orders_.size() == kMostOrders) {
      orders_.erase(orders_.begin() + kFixedOrders);
    }
    orders_.push_back({orders_.back().id + 1, std::move(item), quantity, std::string(app)});
    return success(to_json(orders_.back()));
  }

 private:
  std::mutex mutex_;
  std::vector<Order> orders_{{1001, "Sea salt, 1 kg", 4, "partner"},
                             {1002, "Salt cellar", 1, "shop-page"},
                             {1003, "Smoked salt, 250 g", 12, "partner"}};
};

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
    send(exchange, orders_.place(exchange.request().body,
                                 find_header(exchange.request().headers, "X-Sign-App")));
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
  explicit ShopService(std::shared_ptr<Orders> orders) : orders_(std::move(orders)) {}

  std::unique_ptr<http::Handler> make_handler() override {
    return std::make_unique<ShopHandler>(*orders_);
  }

 private:
  std::shared_ptr<Orders> orders_;
};

}  // namespace

std::unique_ptr<http::Server> start_shop() {
  const auto serve = [orders = std::make_shared<Orders>()](EventLoop& /*loop*/) {
    return std::make_unique<ShopService>(orders);
  };
  return std::make_unique<http::Server>(http::ServerOptions{}, serve);
}

}  // namespace saltgate::cli::demo
