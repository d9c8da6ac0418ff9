#pragma once

#include <limits>
#include <memory>
#include <string_view>

#include "http/exchange.hpp"
#include "http/server/admission.hpp"
#include "http/server/budget.hpp"
#include "http/settings/limits.hpp"
#include "http/upstream/relay.hpp"
#include "http/wire/downstream.hpp"

namespace saltgate::http {

inline constexpr Millis kNever = std::numeric_limits<Millis>::max();

/// All that a request in flight needs: buffers, parsers and a handler. A connection borrows one
/// while it has input to deal with.
///
/// The handler's calls only choose the next phase, and `step` does the work, so nothing recurses.
class Transaction final : public Exchange {
 public:
  enum class Step {
    moved,
    /// Until a socket is ready, or `deadline`.
    waiting,
    /// Until it is granted its `need`, or `deadline`.
    queued,
    /// There is no input, and no request in flight.
    idle,
    /// The answer is out, and the connection may take another request.
    answered,
    /// The client said that it would send no more, or is gone.
    close,
    /// The client may still be sending, and a plain close could destroy the answer on its way.
    linger,
  };

  /// What must happen next. The first two are up to the client: a head, or a body or an answer.
  enum class Awaited { head, transfer, upstream, handler };

  Transaction(std::unique_ptr<Handler> handler, UpstreamPool& pool, const Limits& limits,
              Budget& budget, Admission& admission);

  void attach(Socket& socket, std::string_view address);
  /// Makes the answer close the connection, unless its head has gone. It is never undone.
  void make_last() { client_.last_request = true; }
  Step step(Millis now);
  [[nodiscard]] Millis deadline() const { return deadline_; }
  /// Ends any exchange in flight, giving this cause to its handler.
  void abort(std::string_view cause) noexcept;
  void recycle();

  [[nodiscard]] const Need& need() const { return need_; }
  /// Takes the memory that it waited for, or has the handler check the request.
  void grant(Millis now);
  /// For a held reply that finds no room. False if another has the overdraft.
  [[nodiscard]] bool take_overdraft() { return phase_ == Phase::relaying && overdraft_.take(); }
  /// Refuses the request as overloaded. False if there is none, or its answer has begun.
  [[nodiscard]] bool refuse_overloaded();
  void shrink();
  /// Tells the budget what it holds now.
  void update_charge();
  [[nodiscard]] std::size_t charged_bytes() const { return charge_.amount(); }
  [[nodiscard]] Awaited awaited() const;
  [[nodiscard]] Millis waiting_since() const { return phase_is_new_ ? now_ : phase_began_; }
  [[nodiscard]] bool has_pipelined_input() const { return client_.in.has_input(); }
  [[nodiscard]] bool delays_answer() const { return in_flight_ && delay_ != 0; }
  /// Of the request in flight, or else of the one just answered.
  [[nodiscard]] bool is_authenticated() const { return authenticated_; }

  [[nodiscard]] const Request& request() const override { return request_; }
  [[nodiscard]] std::string_view client_address() const override { return client_.true_address(); }
  void trust(std::span<const Network> proxies) override;
  [[nodiscard]] bool would_await_body(std::size_t limit) const override;
  void set_authenticated(bool authenticated) override { authenticated_ = authenticated; }
  void cut(std::string_view cause) override;
  void compute(const std::function<void()>& check, const std::function<void()>& done) override;
  void read_body(std::size_t limit) override;
  void respond(const Reply& reply) override;
  void forward(const Forwarding& forwarding) override;

 private:
  enum class Phase { awaiting, head, queued, deciding, body, forwarding, relaying, sending };

  // transaction_request.cpp
  Step read_head();
  Step collect_body();
  void begin_exchange();
  /// Hands the head, or the body once that is read, to the handler. A large one waits its turn.
  Step dispatch(std::size_t bytes);
  void call_handler();

  Step relay();
  Step send();
  Step await(Need::Kind kind, std::size_t bytes);
  Step fail_overloaded();
  void enter(Phase phase);
  /// True if the wait may go on.
  bool may_wait(Millis since, Millis timeout);
  Step fail(const Fault& fault);
  Step give_up(std::string_view cause);
  void end_exchange();

  std::unique_ptr<Handler> handler_;
  const Limits& limits_;
  Budget& budget_;
  Admission& admission_;
  Downstream client_;
  Relay relay_;

  Request request_;
  Buffer body_;
  std::size_t body_limit_ = 0;
  Forwarding forwarding_;
  std::string_view broken_;
  Budget::Charge charge_;
  Need need_;
  Budget::Overdraft overdraft_;
  Phase phase_ = Phase::awaiting;
  bool in_flight_ = false;
  bool has_body_ = false;
  bool authenticated_ = false;
  /// Another thread is using the handler.
  bool computing_ = false;
  /// Only `respond` is left: the request failed, or has been forwarded.
  bool must_respond_ = false;
  /// The handler is being called from `step`, and so needs no wake-up to go on.
  bool stepping_ = false;
  bool phase_is_new_ = false;
  Millis now_ = 0;
  Millis phase_began_ = 0;
  /// When the handler asked for the body.
  Millis body_began_ = 0;
  /// Of the answer that is being sent.
  Millis delay_ = 0;
  Millis deadline_ = kNever;
};

}  // namespace saltgate::http
