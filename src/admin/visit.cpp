#include "admin/visit.hpp"

#include <array>
#include <utility>
#include <vector>

#include "admin/endpoints.hpp"
#include "admin/token_check.hpp"
#include "admin/work_queue.hpp"
#include "core/check.hpp"
#include "core/request/headers.hpp"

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

void respond(http::Exchange& exchange, const Answer& answer, Millis delay = 0) {
  std::vector<Header> headers(kCommonHeaders.begin(), kCommonHeaders.end());
  headers.push_back({"Content-Type", answer.type});
  for (const auto& [name, value] : answer.headers) {
    headers.push_back({name, value});
  }
  exchange.respond({answer.status, headers, answer.body, delay});
}

Answer ask(const Endpoint& endpoint, const Question& question) {
  try {
    return endpoint.answer(question);
  } catch (const std::exception&) {
    return answer_to_exception(question.settings->language);
  }
}

Answer no_endpoint(const Question& question) {
  const Language language = question.settings->language;
  const std::string methods = allowed_methods(question.path);
  if (methods.empty()) {
    return answer_to(not_found(concat("There is nothing at ", excerpt(question.path),
                                      "; /openapi.yaml lists the calls.")),
                     language);
  }
  Answer answer = answer_to(
      {405, "method_not_allowed", concat("This path takes only ", methods, ".")}, language);
  answer.headers.emplace_back("Allow", methods);
  return answer;
}

struct Desk final : http::Service {
  Desk(const gateway::Gateway& served, EventLoop& own) : gateway(served), loop(own) {}
  std::unique_ptr<http::Handler> make_handler() override;

  const gateway::Gateway& gateway;
  EventLoop& loop;
  TokenCheck token_check;
  std::array<WorkQueue, static_cast<std::size_t>(Lane::listener)> lanes;
};

class Visit final : public http::Handler {
 public:
  explicit Visit(Desk& desk) : desk_(desk), timer_(desk.loop.timer()) {}

  void on_request(http::Exchange& exchange) override {
    if (const std::optional<Answer> refusal = admit(exchange)) {
      respond(exchange, *refusal, refusal->delay);
    } else if (endpoint_->method == "POST" || endpoint_->method == "PATCH") {
      exchange.read_body(kMostBodyBytes);
    } else {
      dispatch(exchange);
    }
  }

  void on_body(http::Exchange& exchange) override {
    question_->body = exchange.request().body;
    dispatch(exchange);
  }

  /// Nothing is forwarded, so no reply comes.
  void on_reply(http::Exchange& exchange, const http::Reply& reply) override {
    exchange.respond(reply);
  }

  void on_failure(http::Exchange& exchange, http::Failure failure,
                  std::string_view detail) override {
    const Problem problem = failure == http::Failure::body_too_large
                                ? Problem(413, "too_large", "The body is over 2 MiB; send less.")
                                : invalid(std::string(detail));
    respond(exchange, answer_to(problem, desk_.gateway.settings()->language));
  }

  void on_done(http::Exchange& /*exchange*/, const http::Outcome& /*outcome*/) override {
    question_.reset();
  }

 private:
  /// Finds the question and its endpoint, or else the refusal.
  std::optional<Answer> admit(http::Exchange& exchange) {
    const Request& request = exchange.request();
    std::string_view query = request.target;
    question_ = std::make_shared<Question>(
        Question{.gateway = desk_.gateway,
                 .settings = desk_.gateway.settings(),
                 .address = std::string(exchange.client_address()),
                 .host = std::string(find_header(request.headers, "Host")),
                 .path = std::string(take_until(query, '?'))});
    if (needs_token(question_->path)) {
      if (std::optional<Answer> refusal = desk_.token_check.refusal(request, *question_)) {
        return refusal;
      }
      exchange.vouch(true);
    }
    endpoint_ = find_endpoint(request.method, question_->path);
    if (endpoint_ == nullptr) {
      return no_endpoint(*question_);
    }
    try {
      // Browsers, probes and scrapers add queries of their own.
      question_->read_query(question_->path.starts_with("/admin/") ? query : "",
                            endpoint_->parameters);
    } catch (const Problem& problem) {
      return answer_to(problem, question_->settings->language);
    }
    return std::nullopt;
  }

  void dispatch(http::Exchange& exchange) {
    if (endpoint_->lane == Lane::listener) {
      respond(exchange, ask(*endpoint_, *question_));
      return;
    }
    // The job may outlive this handler, so only what it posts may use `this`.
    const auto job = [this, &exchange, &loop = desk_.loop, &endpoint = *endpoint_,
                      question = question_] {
      loop.post(
          [this, &exchange, answer = ask(endpoint, *question)] { deliver(exchange, answer); });
    };
    if (!desk_.lanes.at(static_cast<std::size_t>(endpoint_->lane)).offer(job)) {
      respond(exchange, answer_to(unavailable("Too many calls are waiting; try again shortly."),
                                  question_->settings->language));
    }
  }

  void deliver(http::Exchange& exchange, const Answer& answer) {
    if (answer.delay == 0) {
      respond(exchange, answer);
    } else {
      timer_->after(answer.delay, [&exchange, answer] { respond(exchange, answer); });
    }
  }

  Desk& desk_;
  std::unique_ptr<EventLoop::Timer> timer_;
  std::shared_ptr<Question> question_;
  const Endpoint* endpoint_ = nullptr;
};

std::unique_ptr<http::Handler> Desk::make_handler() {
  return std::make_unique<Visit>(*this);
}

}  // namespace

std::unique_ptr<http::Service> make_service(const gateway::Gateway& gateway, EventLoop& loop) {
  return std::make_unique<Desk>(gateway, loop);
}

}  // namespace saltgate::admin
