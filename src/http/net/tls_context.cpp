#include "http/net/tls_context.hpp"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <ctime>
#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "text/strings.hpp"

namespace saltgate::http {
namespace {

/// For TLS 1.2: forward secrecy and authenticated encryption, as TLS 1.3 always has.
constexpr const char* kCiphers = "ECDHE+AESGCM:ECDHE+CHACHA20";
/// ALPN names, each after its length, the preferred first.
constexpr std::string_view kProtocols = "\x08http/1.1\x08http/1.0";
constexpr unsigned kFirstProtocolBytes = 9;

using Certificate = std::unique_ptr<X509, decltype(&X509_free)>;
using Key = std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)>;

const unsigned char* protocols() {
  return reinterpret_cast<const unsigned char*>(kProtocols.data());
}

int choose_protocol(SSL* /*ssl*/, const unsigned char** chosen, unsigned char* size,
                    const unsigned char* offered, unsigned offered_size, void* /*unused*/) {
  return SSL_select_next_proto(const_cast<unsigned char**>(chosen), size, protocols(),
                               kProtocols.size(), offered, offered_size) == OPENSSL_NPN_NEGOTIATED
             ? SSL_TLSEXT_ERR_OK
             : SSL_TLSEXT_ERR_ALERT_FATAL;
}

/// Stands in for OpenSSL's prompt on the terminal.
int refuse_passphrase(char* /*into*/, int /*size*/, int /*writing*/, void* asked) {
  *static_cast<bool*>(asked) = true;
  return -1;
}

std::string openssl_reason() {
  const char* reason = ERR_reason_error_string(ERR_peek_last_error());
  return reason != nullptr ? reason : "no reason given";
}

Millis to_millis(const ASN1_TIME* time) {
  std::tm utc{};
  return ASN1_TIME_to_tm(time, &utc) == 1 ? timegm(&utc) * kSecond : 0;
}

std::string to_text(const ASN1_TIME* time) {
  std::tm utc{};
  ASN1_TIME_to_tm(time, &utc);
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%F %T UTC", &utc)};
}

using Bio = std::unique_ptr<BIO, decltype(&BIO_free)>;

/// PEM is ASCII, so this undoes UTF-16, byte-order marks and other line ends. Null on failure.
Bio as_plain_ascii(BIO* file) {
  std::string text;
  char previous = 0;
  for (char letter = 0; BIO_read(file, &letter, 1) == 1;) {
    if (letter != 0 && (letter & 0x80) == 0) {
      if (letter != '\n' || previous != '\r') {
        text += letter == '\r' ? '\n' : letter;
      }
      previous = letter;
    }
  }
  Bio plain(BIO_new(BIO_s_secmem()), BIO_free);
  if (plain) {
    BIO_set_mem_eof_return(plain.get(), 0);
    BIO_puts(plain.get(), text.c_str());
  }
  OPENSSL_cleanse(text.data(), text.size());
  return plain;
}

class PemFile {
 public:
  PemFile(std::string_view setting, const std::filesystem::path& path)
      : place_(concat("`", setting, "`: ", path.string())) {
    std::error_code error;
    const bool is_file = std::filesystem::is_regular_file(path, error);
    if (is_file) {
      if (const Bio saved{BIO_new_file(path.c_str(), "rb"), BIO_free}) {
        file_ = as_plain_ascii(saved.get());
      }
      error.assign(file_ ? 0 : errno, std::generic_category());
    }
    if (!file_) {
      fail(concat("cannot be read (", error ? error.message() : "not a file",
                  "); check the path, and that the gateway's user may read it"));
    }
    ERR_clear_error();
  }

  [[nodiscard]] const std::string& place() const { return place_; }

  [[noreturn]] void fail(std::string_view problem) const {
    ERR_clear_error();
    throw std::runtime_error(concat(place_, " ", problem));
  }

  /// At least one.
  std::vector<Certificate> certificates() {
    std::vector<Certificate> found;
    while (X509* next = PEM_read_bio_X509_AUX(file_.get(), nullptr, refuse_passphrase, &locked_)) {
      found.emplace_back(next, X509_free);
    }
    if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) {
      fail("holds a damaged certificate; copy the file again, whole");
    }
    if (found.empty()) {
      fail("holds no certificate; give a PEM file with a BEGIN CERTIFICATE line");
    }
    ERR_clear_error();
    return found;
  }

  Key key() {
    Key found(PEM_read_bio_PrivateKey(file_.get(), nullptr, refuse_passphrase, &locked_),
              EVP_PKEY_free);
    if (!found) {
      fail(locked_ ? "is encrypted; remove its passphrase with `openssl pkey -in OLD -out NEW`"
                   : "holds no private key; give a PEM file with a BEGIN PRIVATE KEY line");
    }
    return found;
  }

 private:
  std::string place_;
  Bio file_{nullptr, BIO_free};
  bool locked_ = false;
};

/// Returns the warning for one that has expired.
std::string check_dates(const PemFile& file, const X509* certificate, Millis now) {
  if (const ASN1_TIME* start = X509_get0_notBefore(certificate); to_millis(start) > now) {
    throw NotYetValid(concat(file.place(), " is not valid until ", to_text(start),
                             "; check this machine's clock"));
  }
  const ASN1_TIME* end = X509_get0_notAfter(certificate);
  return to_millis(end) < now ? concat(file.place(), " expired on ", to_text(end),
                                       ", so clients will refuse it; renew it, and reload")
                              : "";
}

/// One that has expired already is a spare link, such as a cross-signature, that clients pass over.
Millis first_expiry(const std::vector<Certificate>& chain, Millis now) {
  Millis first = to_millis(X509_get0_notAfter(chain.front().get()));
  for (const Certificate& certificate : chain) {
    if (const Millis end = to_millis(X509_get0_notAfter(certificate.get())); end >= now) {
      first = std::min(first, end);
    }
  }
  return first;
}

}  // namespace

TlsContext::TlsContext(Side side, Millis expires, std::string warning)
    : native_(SSL_CTX_new(side == Side::server ? TLS_server_method() : TLS_client_method())),
      side_(side),
      expires_(expires),
      warning_(std::move(warning)) {
  if (native_ == nullptr || SSL_CTX_set_cipher_list(native_, kCiphers) != 1) {
    SSL_CTX_free(native_);
    throw std::runtime_error(
        concat("OpenSSL offers no TLS (", openssl_reason(), "); check its configuration"));
  }
  // The system's policy may ask for more.
  if (SSL_CTX_get_min_proto_version(native_) < TLS1_2_VERSION) {
    SSL_CTX_set_min_proto_version(native_, TLS1_2_VERSION);
  }
  // Most messages show their own end. For the others there is `Socket::cut_off`.
  SSL_CTX_set_options(
      native_, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_COMPRESSION | SSL_OP_IGNORE_UNEXPECTED_EOF);
  SSL_CTX_set_mode(native_, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER |
                                SSL_MODE_RELEASE_BUFFERS);
  SSL_CTX_set_read_ahead(native_, 1);
  // Clients resume by tickets, which take neither memory nor a lock between workers.
  SSL_CTX_set_session_cache_mode(native_, SSL_SESS_CACHE_OFF);
  if (side == Side::server) {
    SSL_CTX_set_num_tickets(native_, 1);
    SSL_CTX_set_alpn_select_cb(native_, choose_protocol, nullptr);
  } else {
    SSL_CTX_set_verify(native_, SSL_VERIFY_PEER, nullptr);
    SSL_CTX_set_alpn_protos(native_, protocols(), kFirstProtocolBytes);
  }
}

TlsContext::~TlsContext() {
  SSL_CTX_free(native_);
}

ssl_ctx_st* TlsContext::native() const {
  // Reading them is slow, and most gateways never need them.
  if (side_ == Side::client_of_system_authorities) {
    std::call_once(authorities_read_, SSL_CTX_set_default_verify_paths, native_);
  }
  return native_;
}

std::shared_ptr<const TlsContext> load_listener_tls(const std::optional<TlsFiles>& files,
                                                    std::string_view name, Millis now) {
  if (!files) {
    return nullptr;
  }
  PemFile cert_file(concat(name, ".cert"), files->cert);
  const std::vector<Certificate> chain = cert_file.certificates();
  std::string warning = check_dates(cert_file, chain.front().get(), now);
  PemFile key_file(concat(name, ".key"), files->key);
  const Key key = key_file.key();
  if (X509_check_private_key(chain.front().get(), key.get()) != 1) {
    key_file.fail(concat("is not the key of the first certificate in ", files->cert.string(),
                         "; give the pair that was issued together, intermediates last"));
  }

  auto context = std::make_shared<TlsContext>(TlsContext::Side::server, first_expiry(chain, now),
                                              std::move(warning));
  SSL_CTX* native = context->native();
  bool usable = SSL_CTX_use_certificate(native, chain.front().get()) == 1 &&
                SSL_CTX_use_PrivateKey(native, key.get()) == 1;
  for (std::size_t index = 1; usable && index < chain.size(); ++index) {
    usable = SSL_CTX_add1_chain_cert(native, chain[index].get()) == 1;
  }
  if (!usable) {
    cert_file.fail(concat("is refused by OpenSSL (", openssl_reason(),
                          "); have one issued for a P-256 key, or RSA of 2048 bits or more"));
  }
  ERR_clear_error();
  return context;
}

std::shared_ptr<const TlsContext> load_upstream_tls(const UpstreamTrust& trust) {
  if (trust.verify && trust.ca.empty()) {
    return std::make_shared<TlsContext>(TlsContext::Side::client_of_system_authorities);
  }
  auto context = std::make_shared<TlsContext>(TlsContext::Side::client);
  SSL_CTX* native = context->native();
  if (trust.verify) {
    for (const Certificate& authority : PemFile("upstream-tls.ca", trust.ca).certificates()) {
      X509_STORE_add_cert(SSL_CTX_get_cert_store(native), authority.get());
    }
    // What the operator names is trusted even if it is no root.
    X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(native), X509_V_FLAG_PARTIAL_CHAIN);
  } else {
    SSL_CTX_set_verify(native, SSL_VERIFY_NONE, nullptr);
  }
  ERR_clear_error();
  return context;
}

}  // namespace saltgate::http
