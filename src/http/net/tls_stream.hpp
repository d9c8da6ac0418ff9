#pragma once

#include <span>
#include <string>
#include <string_view>

#include "http/net/poller.hpp"

struct ssl_st;

namespace saltgate::http {

class Socket;
class TlsContext;

/// One connection's TLS. It moves its records through the socket's own plain calls, so that the
/// socket's idea of being ready stays true.
class TlsStream {
 public:
  /// `host` is the name or address that an upstream must prove; empty on a listener.
  TlsStream(Socket& socket, const TlsContext& context, std::string_view host);
  TlsStream(const TlsStream&) = delete;
  TlsStream& operator=(const TlsStream&) = delete;
  ~TlsStream();

  /// For a client. A server's handshake is part of its first reads.
  Io handshake();
  Transfer read(std::span<char> into);
  /// Bytes that were not taken must be offered again, since some may be sealed already.
  Transfer write(std::string_view bytes);
  /// Sends close_notify. False if it has to wait for room.
  bool send_close_notify();
  /// Nothing more is sent, so that the peer cannot take the close for a proper end.
  void abandon() { failed_ = true; }

  [[nodiscard]] bool usable() const { return !failed_; }
  [[nodiscard]] bool readable() const;
  [[nodiscard]] std::size_t handshake_bytes() const;
  [[nodiscard]] bool uses(const TlsContext& context) const;
  [[nodiscard]] bool cut_off() const { return cut_off_; }
  [[nodiscard]] bool peer_is_plain() const { return peer_is_plain_; }

 private:
  struct SocketBio;
  /// What the next read needs of the socket.
  enum class Need { nothing, input, room };

  bool expect_host();
  void begin_call();
  Io why_read_stopped();
  void report_handshake_failure() const;

  Socket& socket_;
  ssl_st* ssl_;
  std::string host_;
  int reads_left_ = 0;
  Need need_ = Need::input;
  bool received_any_ = false;
  bool established_ = false;
  bool failed_ = false;
  bool shut_down_ = false;
  bool cut_off_ = false;
  bool peer_is_plain_ = false;
};

}  // namespace saltgate::http
