#include "http/rig.hpp"

#include <array>
#include <chrono>
#include <stdexcept>

namespace saltgate::http::test {
namespace {

constexpr std::array kFailureNames{"malformed_request", "ambiguous_request", "request_timeout",
                                   "target_too_long",   "headers_too_large", "body_too_large",
                                   "body_rejected",     "upstream_failed",   "upstream_timeout",
                                   "reply_too_large",   "overloaded"};

class RigHandler final : public Handler {
 public:
  RigHandler(Rig& rig, EventLoop& loop) : rig_(rig), loop_(loop) {}

  void on_request(Exchange& exchange) override { rig_.on_request(exchange, loop_); }
  void on_body(Exchange& exchange) override { rig_.on_body(exchange); }
  void on_reply(Exchange& exchange, const Reply& reply) override {
    exchange.respond({reply.status, reply.headers, "held:" + std::string(reply.body)});
  }
  void on_failure(Exchange& exchange, Failure failure, const Message& detail) override {
    const std::string_view target = exchange.request().target;
    EXPECT_TRUE(target.empty() || target.starts_with('/')) << target;
    EXPECT_FALSE(detail.empty());
    EXPECT_EQ(detail.english().find("127.0.0.1"), std::string_view::npos);
    exchange.respond({400, {}, kFailureNames.at(static_cast<std::size_t>(failure))});
  }
  void on_done(Exchange& /*exchange*/, const Outcome& outcome) override { rig_.record(outcome); }

  bool drops_request_header(std::string_view name) const override { return name == "X-Private"; }
  bool drops_reply_header(std::string_view name) const override { return name == "X-Private"; }
  bool allows_body_part(std::string_view part) override {
    return part.find("forbidden") == std::string_view::npos;
  }

 private:
  Rig& rig_;
  EventLoop& loop_;
};

}  // namespace

std::string post_of(std::size_t length, const std::string& fields) {
  return kPost + fields + "Content-Length: " + std::to_string(length) + "\r\n\r\n";
}

void Rig::start() {
  if (!server) {
    server = std::make_unique<Server>(options, [this](EventLoop& loop) {
      return [this, &loop] { return std::make_unique<RigHandler>(*this, loop); };
    });
  }
}

Wire Rig::connect() {
  start();
  return Wire::connect(server->port());
}

Wire Rig::call(const std::string& bytes) {
  Wire client = connect();
  client.send(bytes);
  return client;
}

std::string Rig::answer_to(const std::string& bytes) {
  return call(bytes).read_message().body;
}

Wire Rig::serve(const std::string& reply) {
  Wire origin = upstream.accept();
  origin.read_message();
  origin.send(reply);
  return origin;
}

Outcome Rig::outcome() {
  std::unique_lock lock(mutex_);
  if (!recorded_.wait_for(lock, std::chrono::seconds(20), [this] { return !outcomes_.empty(); })) {
    throw std::runtime_error("no exchange ended");
  }
  const Outcome first = outcomes_.front();
  outcomes_.pop_front();
  return first;
}

void Rig::forward(Exchange& exchange) {
  Forwarding whole = forwarding;
  whole.upstream = upstream_url;
  if (whole.target.empty()) {
    whole.target = exchange.request().target;
  }
  exchange.forward(whole);
}

void Rig::hold_bodies(std::size_t limit) {
  on_request = [limit](Exchange& exchange, EventLoop&) { exchange.read_body(limit); };
}

void Rig::refuse_all() {
  on_request = [](Exchange& exchange, EventLoop&) { exchange.respond({401, {}, "refused"}); };
}

void Rig::record(const Outcome& outcome) {
  if (records_outcomes) {
    const std::lock_guard lock(mutex_);
    outcomes_.push_back(outcome);
    recorded_.notify_all();
  }
}

}  // namespace saltgate::http::test
