#include "http/net/tls_stream.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <map>
#include <utility>

#include "base/log.hpp"
#include "http/net/socket.hpp"
#include "http/net/tls_context.hpp"
#include "text/strings.hpp"

namespace saltgate::http {
namespace {

/// Records that carry no data never end a call, so a flood of them would hold the worker.
constexpr int kReadsPerCall = 16;
/// OpenSSL's buffers for records each way, and for a message.
constexpr std::size_t kHandshakeBytes = std::size_t{60} * 1024;
constexpr Millis kReportInterval = 10 * kSecond;

bool must_wait(int why) {
  return why == SSL_ERROR_WANT_READ || why == SSL_ERROR_WANT_WRITE;
}

}  // namespace

/// OpenSSL's view of the socket.
struct TlsStream::SocketBio {
  static TlsStream& stream(BIO* bio) { return *static_cast<TlsStream*>(BIO_get_data(bio)); }

  static int read(BIO* bio, char* into, std::size_t room, std::size_t* count) {
    TlsStream& self = stream(bio);
    Transfer transfer{Io::blocked};
    if (self.reads_left_-- > 0) {
      transfer = self.socket_.receive({into, room});
    } else {
      self.socket_.wake();
    }
    self.cut_off_ = self.cut_off_ || transfer.result == Io::ended;
    // A method starts with a capital letter, which no record does.
    if (transfer.result == Io::moved && !std::exchange(self.received_any_, true) && *into >= 'A' &&
        *into <= 'Z') {
      self.peer_is_plain_ = true;
      transfer = {Io::failed};
    }
    return outcome(bio, transfer, BIO_FLAGS_READ, count);
  }

  static int write(BIO* bio, const char* bytes, std::size_t size, std::size_t* count) {
    return outcome(bio, stream(bio).socket_.send({bytes, size}), BIO_FLAGS_WRITE, count);
  }

  static int outcome(BIO* bio, Transfer transfer, int direction, std::size_t* count) {
    BIO_clear_retry_flags(bio);
    if (transfer.result == Io::blocked) {
      BIO_set_flags(bio, direction | BIO_FLAGS_SHOULD_RETRY);
    }
    *count = transfer.bytes;
    return transfer.result == Io::moved ? 1 : 0;
  }

  static long control(BIO* bio, int command, long /*number*/, void* /*pointer*/) {
    return command == BIO_CTRL_FLUSH || (command == BIO_CTRL_EOF && stream(bio).cut_off_) ? 1 : 0;
  }

  static BIO* make() {
    static const BIO_METHOD* const kMethod = [] {
      BIO_METHOD* method = BIO_meth_new(BIO_get_new_index() | BIO_TYPE_SOURCE_SINK, "saltgate");
      if (method != nullptr) {
        BIO_meth_set_read_ex(method, read);
        BIO_meth_set_write_ex(method, write);
        BIO_meth_set_ctrl(method, control);
      }
      return method;
    }();
    return kMethod != nullptr ? BIO_new(kMethod) : nullptr;
  }
};

TlsStream::TlsStream(Socket& socket, const TlsContext& context, std::string_view host)
    : socket_(socket), ssl_(SSL_new(context.native())), host_(trim(host, "[].")) {
  BIO* bio = ssl_ != nullptr ? SocketBio::make() : nullptr;
  if (bio == nullptr) {
    failed_ = true;
    return;
  }
  BIO_set_data(bio, this);
  BIO_set_init(bio, 1);
  SSL_set_bio(ssl_, bio, bio);
  if (SSL_is_server(ssl_) == 1) {
    SSL_set_accept_state(ssl_);
  } else {
    SSL_set_connect_state(ssl_);
    need_ = Need::nothing;
    failed_ = !expect_host();
  }
}

TlsStream::~TlsStream() {
  SSL_free(ssl_);
}

bool TlsStream::expect_host() {
  // An address may not be sent as a server name (RFC 6066, section 3).
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl_), host_.c_str()) == 1) {
    return true;
  }
  SSL_set_hostflags(ssl_, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
  return !host_.empty() && SSL_set1_host(ssl_, host_.c_str()) == 1 &&
         SSL_ctrl(ssl_, SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name, host_.data()) == 1;
}

Io TlsStream::handshake() {
  if (failed_ || established_) {
    return failed_ ? Io::failed : Io::moved;
  }
  begin_call();
  const int result = SSL_do_handshake(ssl_);
  established_ = result == 1;
  if (established_) {
    return Io::moved;
  }
  if (must_wait(SSL_get_error(ssl_, result))) {
    return Io::blocked;
  }
  report_handshake_failure();
  ERR_clear_error();
  failed_ = true;
  return Io::failed;
}

Transfer TlsStream::read(std::span<char> into) {
  if (failed_) {
    return {Io::failed};
  }
  if (!readable()) {
    return {Io::blocked};
  }
  begin_call();
  std::size_t total = 0;
  need_ = Need::nothing;
  while (total < into.size() && need_ == Need::nothing) {
    std::size_t count = 0;
    if (SSL_read_ex(ssl_, into.data() + total, into.size() - total, &count) != 1) {
      const Io result = why_read_stopped();
      if (result == Io::blocked) {
        need_ = SSL_want_write(ssl_) ? Need::room : Need::input;
      }
      // An end or a failure is met again by the next read.
      return total > 0 ? Transfer{Io::moved, total} : Transfer{result};
    }
    total += count;
    if (SSL_has_pending(ssl_) == 0 && !socket_.state_.readable) {
      need_ = Need::input;
    }
  }
  return {Io::moved, total};
}

Transfer TlsStream::write(std::string_view bytes) {
  if (peer_is_plain_) {
    return socket_.send(bytes);
  }
  if (failed_ || shut_down_) {
    socket_.state_.broken = true;
    return {Io::failed};
  }
  std::size_t total = 0;
  begin_call();
  while (total < bytes.size() && socket_.state_.writable) {
    std::size_t count = 0;
    if (SSL_write_ex(ssl_, bytes.data() + total, bytes.size() - total, &count) != 1) {
      // What the peer sent before it left can still be read, as it can without TLS.
      if (!must_wait(SSL_get_error(ssl_, 0))) {
        ERR_clear_error();
        shut_down_ = socket_.state_.broken = true;
        return {total > 0 ? Io::moved : Io::failed, total};
      }
      break;
    }
    total += count;
  }
  return {total > 0 || bytes.empty() ? Io::moved : Io::blocked, total};
}

bool TlsStream::send_close_notify() {
  if (failed_ || shut_down_ || socket_.state_.broken || SSL_is_init_finished(ssl_) == 0) {
    return true;
  }
  begin_call();
  const int result = SSL_shutdown(ssl_);
  shut_down_ = result >= 0 || SSL_get_error(ssl_, result) != SSL_ERROR_WANT_WRITE;
  ERR_clear_error();
  return shut_down_;
}

bool TlsStream::readable() const {
  return need_ == Need::nothing ||
         (need_ == Need::input ? socket_.state_.readable : socket_.state_.writable);
}

std::size_t TlsStream::handshake_bytes() const {
  if (!received_any_ || SSL_is_init_finished(ssl_) == 1) {
    return 0;
  }
  // A ClientHello that says it is large has that much set aside for it, up to 128 KiB.
  return kHandshakeBytes + (SSL_get_state(ssl_) == TLS_ST_SR_CLNT_HELLO ? 3 * kHandshakeBytes : 0);
}

bool TlsStream::uses(const TlsContext& context) const {
  return SSL_get_SSL_CTX(ssl_) == context.native();
}

// What another caller left in the thread's queue would pass for this call's error.
void TlsStream::begin_call() {
  if (ERR_peek_error() != 0) {
    ERR_clear_error();
  }
  reads_left_ = kReadsPerCall;
}

Io TlsStream::why_read_stopped() {
  const int why = SSL_get_error(ssl_, 0);
  if (must_wait(why)) {
    return Io::blocked;
  }
  socket_.state_.peer_closed = true;
  if (why == SSL_ERROR_ZERO_RETURN) {
    return Io::ended;
  }
  ERR_clear_error();
  failed_ = true;
  socket_.state_.broken = socket_.state_.broken || !peer_is_plain_;
  return Io::failed;
}

void TlsStream::report_handshake_failure() const {
  const long verdict = SSL_get_verify_result(ssl_);
  std::string line = concat("no TLS with the upstream host ", host_, ": ");
  if (verdict != X509_V_OK && SSL_get_verify_mode(ssl_) != SSL_VERIFY_NONE) {
    append(line, "its certificate is refused (", X509_verify_cert_error_string(verdict),
           "); it must be current, name this host, and come from an authority of the system or of "
           "`upstream-tls.ca`");
  } else {
    const char* reason = ERR_reason_error_string(ERR_peek_last_error());
    append(line, "the handshake failed (", reason != nullptr ? reason : "no answer in TLS",
           "); check that the port speaks TLS 1.2 or later, or else use http://");
  }
  thread_local std::map<std::string, Millis> quiet_until;
  if (Millis& until = quiet_until[line]; socket_.poller_.now() >= until) {
    until = socket_.poller_.now() + kReportInterval;
    log::warn(line);
  }
}

}  // namespace saltgate::http
