#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <stdexcept>
#include <system_error>

#include "cli/commands/commands.hpp"
#include "cli/output/terminal.hpp"
#include "cli/process.hpp"
#include "config/address.hpp"
#include "crypto/random.hpp"
#include "model/values/address.hpp"

namespace saltgate::cli {
namespace {

constexpr std::size_t kSecretBytes = 32;
constexpr std::string_view kApp = "my-app";

std::string starter_config(const config::ListenAddress& listen, std::string_view upstream,
                           std::string_view secret) {
  return concat(
      R"(# This file holds a secret: keep it out of version control, or write secret-key: ${NAME}.
server:
  listen: ")",
      config::to_string(listen), R"("

# The API to protect. Let nothing but the gateway reach it.
upstream: )",
      upstream, R"(

sign:
  local-apps:
    - app-code: )",
      kApp, R"(
      secret-key: ")",
      secret, R"("
      algorithm: hmac-sha256
      permit-paths: /**

routes:
  - path: /**
    # rfc9421 signs the method, the path, the query and the body. accesskey signs only parameters:
    # remove it unless a client needs it.
    scheme: [rfc9421, accesskey]
  # - {path: /health, scheme: none}
)");
}

std::string starter_dotenv(const config::ListenAddress& listen, std::string_view secret) {
  return concat("ACCESS_KEY_ID=", kApp, "\nSECRET_KEY=", secret, "\nCHANNEL_ID=", kApp,
                "\nAPI_BASE_URL=http://", config::to_string(local_address(listen)),
                "\nSIGN_SCHEME=rfc9421\nSIGN_ALGORITHM=hmac-sha256\n");
}

/// Creates a file that only its owner can read, or leaves nothing behind.
void create_private(const char* name, std::string_view text) {
  const int file = ::open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (file < 0 && errno == EEXIST) {
    throw std::runtime_error(
        concat(name, " exists already, so nothing was written; move it, or use another folder"));
  }
  if (file < 0) {
    throw std::system_error(errno, std::generic_category(), concat("cannot create ", name));
  }
  errno = ENOSPC;  // A short write sets none.
  const bool written = ::write(file, text.data(), text.size()) == std::ssize(text);
  if (::close(file) != 0 || !written) {
    const int cause = errno;
    ::unlink(name);
    throw std::system_error(cause, std::generic_category(), concat("cannot write ", name));
  }
}

}  // namespace

int run_init(const InitOptions& options) {
  const config::ListenAddress listen = parse_flag("--listen", options.listen, config::parse_listen);
  const std::string upstream = parse_flag("--upstream", options.upstream, model::parse_upstream);
  const std::string secret = random_hex(kSecretBytes);

  create_private(kDefaultConfig, starter_config(listen, upstream, secret));
  try {
    create_private(".env", starter_dotenv(listen, secret));
  } catch (const std::runtime_error&) {
    ::unlink(kDefaultConfig);
    throw;
  }
  print(concat("Wrote ", kDefaultConfig, " and .env. Both hold the new secret of the app ", kApp,
               ".\n\n  saltgate serve     protects ", upstream,
               "\n  saltgate call /    sends it a signed request\n"));
  return kSuccess;
}

}  // namespace saltgate::cli
