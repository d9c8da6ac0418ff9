#include "cli/demo/orders.hpp"

#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>
#include <boost/url/parse_query.hpp>
#include <charconv>
#include <optional>

#include "text/strings.hpp"

namespace saltgate::cli::demo {
namespace {

namespace json = boost::json;

constexpr std::ptrdiff_t kFixedOrders = 3;
constexpr std::size_t kMostOrders = 50;
constexpr std::size_t kLongestItem = 200;
constexpr std::int64_t kLargestQuantity = 9999;

json::value to_json(const Orders::Order& order) {
  return {{"id", order.id},
          {"item", order.item},
          {"quantity", order.quantity},
          {"placedBy", order.placed_by}};
}

Answer success(json::value data) {
  return {200, json::serialize(
                   json::object{{"code", 200}, {"message", "ok"}, {"data", std::move(data)}})};
}

std::optional<std::int64_t> read_integer(std::string_view text) {
  std::int64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number)
                                                                  : std::nullopt;
}

std::string form_as_json(std::string_view form) {
  std::string spaced;
  for (const char letter : form) {
    spaced += letter == '+' ? std::string_view("%20") : std::string_view(&letter, 1);
  }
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

}  // namespace

Answer failure(int status, std::string_view message) {
  return {status,
          json::serialize(json::object{{"code", status}, {"message", message}, {"data", nullptr}})};
}

Orders::Orders()
    : orders_{{1001, "Sea salt, 1 kg", 4, "partner"},
              {1002, "Salt cellar", 1, "shop-page"},
              {1003, "Smoked salt, 250 g", 12, "partner"}} {}

Answer Orders::list() {
  const std::lock_guard lock(mutex_);
  json::array all;
  for (const Order& order : orders_) {
    all.push_back(to_json(order));
  }
  return success(std::move(all));
}

Answer Orders::find(std::string_view id) {
  const auto number = read_integer(id);
  const std::lock_guard lock(mutex_);
  for (const Order& order : orders_) {
    if (order.id == number) {
      return success(to_json(order));
    }
  }
  return failure(404, "There is no such order; /api/orders lists them.");
}

Answer Orders::place(std::string_view body, std::string_view app) {
  const json::value fields = read_fields(body);
  std::string item = text_of(fields, "item");
  const std::int64_t quantity = read_integer(text_of(fields, "quantity")).value_or(0);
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

}  // namespace saltgate::cli::demo
