#include "cli/demo/samples.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "client/transfer.hpp"
#include "saltgate/signer.hpp"
#include "store/sql/catalog/catalog.hpp"
#include "text/strings.hpp"

namespace saltgate::cli::demo {
namespace {

namespace catalog = store::catalog;
using catalog::Words;

constexpr Millis kCallTimeout = 10 * kSecond;

struct Company {
  std::string_view code;
  std::string_view name;
  std::string_view scheme;
  std::int64_t daily_limit;
};

constexpr auto kCompanies = std::to_array<Company>({
    {"brinewell", "Brinewell Grocers", "rfc9421", 1000},
    {"marshlight", "Marshlight Couriers", "accesskey", 250},
    {"tidepan", "Tidepan Kitchens", "header", 100},
    {"halite-row", "Halite Row Market", "appid", 500},
});

/// Whose turn it is, as places in kCompanies.
constexpr auto kTurns = std::to_array<std::size_t>({0, 1, 0, 2, 0, 1, 3, 0, 1, 0, 2});

Secret secret_of(std::string_view code, const Secret& others_secret) {
  return Secret(concat(code, '-', others_secret.reveal()));
}

struct Callers {
  std::string url;
  Secret secret;
  Clock clock;

  void call_rightly(std::size_t turn) const {
    const Company& company = kCompanies.at(kTurns.at(turn % kTurns.size()));
    call(options(company), concat("/api/orders/", std::to_string(1001 + turn % 3)));
  }

  void call_wrongly(std::size_t turn) const {
    const auto& [grocers, couriers, kitchens, market] = kCompanies;
    switch (turn % 7) {
      case 0:
      case 3: {
        SignerOptions untrimmed = options(kitchens);
        untrimmed.secret = Secret(concat(untrimmed.secret.reveal(), '\n'));
        call(std::move(untrimmed), "/api/orders/1002");
        break;
      }
      case 1: {
        SignerOptions in_another_zone = options(couriers);
        in_another_zone.clock = [this] { return clock() - 8 * kHour; };
        call(std::move(in_another_zone), "/api/orders");
        break;
      }
      case 2: {
        const OutgoingRequest twice = Signer(options(grocers)).sign({.target = "/api/orders"});
        deliver(twice);
        deliver(twice);
        break;
      }
      case 4:
        call(options(market), "/api/orders");
        break;
      case 5:
        deliver({.target = "/api/orders"});
        break;
      default: {
        SignerOptions other_hash = options(couriers);
        other_hash.algorithm = Algorithm::sha256;
        call(std::move(other_hash), "/api/orders?status=open");
      }
    }
  }

 private:
  [[nodiscard]] SignerOptions options(const Company& company) const {
    return {.scheme = std::string(company.scheme),
            .app = std::string(company.code),
            .secret = secret_of(company.code, secret),
            .clock = clock};
  }

  void call(SignerOptions signing, std::string target) const {
    deliver(Signer(std::move(signing)).sign({.target = std::move(target)}));
  }

  void deliver(const OutgoingRequest& request) const {
    transfer(url + request.target, request, kCallTimeout);
  }
};

}  // namespace

std::vector<Route> file_routes() {
  return {{.path = "/", .methods = {"GET"}, .schemes = {"none"}},
          {.path = "/demo/{file}", .methods = {"GET"}, .schemes = {"none"}},
          {.path = "/api/checkout", .methods = {"POST"}, .level = Level::high}};
}

void fill_database(const Secret& url, const Secret& partner_secret, const Secret& others_secret) {
  const catalog::Catalog database({.url = url, .actor = "demo"});
  const auto add = [&](catalog::Kind kind, std::string_view key, catalog::Record values) {
    static_cast<void>(database.create(kind, {std::string(key)}, std::move(values)));
  };
  catalog::Record route{{{"name", "List and place orders"},
                         {"scheme", Words{"rfc9421", "header", "appid", "accesskey"}},
                         {"level", "backend"}}};
  add(catalog::Kind::route, "/api/orders", route);
  route.set("name", "Read one order");
  // The long life is for the printed curl line.
  route.set("ttl", "24h");
  add(catalog::Kind::route, "/api/orders/{orderId}", route);

  add(catalog::Kind::app, "shop-page",
      {{{"app-name", "The walk-through page"},
        {"front-end", true},
        {"permit-paths", "/api/checkout"}}});
  add(catalog::Kind::app, kPartner,
      {{{"app-name", "Your own calls"},
        {"secret-key", std::string(partner_secret.reveal())},
        {"permit-paths", "/api/orders/**"}}});
  for (const Company& company : kCompanies) {
    const bool may_list = &company != &kCompanies.back();
    add(catalog::Kind::app, company.code,
        {{{"app-name", std::string(company.name)},
          {"secret-key", std::string(secret_of(company.code, others_secret).reveal())},
          {"daily-limit", company.daily_limit},
          {"permit-paths", may_list ? Words{"/api/orders", "/api/orders/{orderId}"}
                                    : Words{"/api/orders/{orderId}"}}}});
  }
}

void make_sample_calls(const std::string& url, const Secret& others_secret, const Clock& clock,
                       const std::function<void(Millis)>& set_lag) {
  const Callers callers{url, others_secret, clock};
  std::size_t right = 0;
  std::size_t wrong = 0;
  for (Millis lag = kSampleSpan; lag >= 0; lag -= kMinute) {
    set_lag(lag);
    // A slow swell with ripples on it, and one bad spell.
    const Millis ago = lag / kMinute;
    const auto phase = static_cast<double>(ago);
    for (long left = std::lround(6 + 2.5 * std::cos(phase / 7) + std::sin(phase * 2)); left > 0;
         --left) {
      callers.call_rightly(right++);
    }
    for (int left = (ago % 3 == 0 ? 1 : 0) + (ago >= 17 && ago <= 20 ? 2 : 0); left > 0; --left) {
      callers.call_wrongly(wrong++);
    }
  }
}

}  // namespace saltgate::cli::demo
