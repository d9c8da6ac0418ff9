#include "cli/demo/demo.hpp"

#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>

#include "cli/curl_line.hpp"
#include "cli/demo/scratch_folder.hpp"
#include "cli/demo/shop.hpp"
#include "cli/process.hpp"
#include "config/address.hpp"
#include "core/random.hpp"
#include "core/text.hpp"
#include "gateway/gateway.hpp"
#include "saltgate/signer.hpp"

namespace saltgate::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kSecretBytes = 32;
constexpr std::string_view kPartner = "partner";
constexpr std::string_view kSampleOrder = "/api/orders/1001";

std::vector<App> demo_apps(const Secret& partner_secret) {
  return {{.code = "shop-page",
           .keys = {Key{Secret(random_hex(kSecretBytes))}},
           .grants = {Grant{"/api/checkout"}},
           .front_end = true},
          {.code = std::string(kPartner),
           .keys = {Key{partner_secret}},
           .grants = {Grant{"/api/orders/**"}}}};
}

std::vector<Route> demo_routes() {
  return {{.path = "/", .methods = {"GET"}, .schemes = {"none"}},
          {.path = "/demo/{file}", .methods = {"GET"}, .schemes = {"none"}},
          {.path = "/api/checkout", .methods = {"POST"}, .level = Level::high},
          {.path = "/api/orders",
           .methods = {"GET", "POST"},
           .schemes = {"header", "appid", "accesskey"},
           .level = Level::backend},
          // The long life is for the printed curl line.
          {.path = "/api/orders/{orderId}",
           .methods = {"GET"},
           .schemes = {"header", "appid", "accesskey"},
           .level = Level::backend,
           .ttl = kDay}};
}

/// An address that means "every interface" is none to connect to.
std::string url_of(config::ListenAddress address) {
  if (address.host == "0.0.0.0") {
    address.host = "127.0.0.1";
  } else if (address.host == "::") {
    address.host = "::1";
  }
  return "http://" + config::to_string(address);
}

std::string sample_call(std::string_view url, const Secret& secret) {
  const Signer signer({.scheme = "header", .app = std::string(kPartner), .secret = secret});
  return curl_line(url, signer.sign({.target = std::string(kSampleOrder)}));
}

/// The folder is private, so nobody can open the file before its own mode is narrowed.
void write_dotenv(const fs::path& file, std::string_view url, const Secret& secret) {
  std::ofstream out(file);
  out << "ACCESS_KEY_ID=" << kPartner << "\nSECRET_KEY=" << secret.reveal()
      << "\nCHANNEL_ID=" << kPartner << "\nAPI_BASE_URL=" << url << '\n';
  out.close();
  if (!out) {
    throw std::runtime_error(
        concat("cannot write ", file.string(), "; set TMPDIR to a folder with free space"));
  }
  fs::permissions(file, fs::perms::owner_read | fs::perms::owner_write);
}

std::string this_program() {
  std::error_code error;
  const fs::path path = fs::read_symlink("/proc/self/exe", error);
  return error ? "saltgate" : path.string();
}

void print_guide(std::string_view url, const Secret& secret, const fs::path& dotenv) {
  const std::string guide =
      concat("\nA sample orders API is running behind Saltgate. Ctrl-C stops it.\n",
             "\nWalk through salt, signature and call in a browser:\n  ", url, "/\n",
             "\nMake a signed call (good for 24 hours; change the signature to see a refusal):\n  ",
             sample_call(url, secret), "\n", "\nSign calls of your own, with the credentials in ",
             dotenv.string(), ":\n  (cd ", shell_word(dotenv.parent_path().string()), " && ",
             shell_word(this_program()), " call /api/orders)\n\n");
  std::fputs(guide.c_str(), stdout);
  std::fflush(stdout);
}

}  // namespace

int run_demo(const config::ListenAddress& listen) {
  prepare_to_serve();
  const demo::ScratchFolder folder;
  const demo::Shop shop;
  const Secret secret(random_hex(kSecretBytes));
  // Standard output holds the guide alone, so the access log joins the other messages.
  const gateway::Gateway gateway({.listen = listen,
                                  .upstream = "http://127.0.0.1:" + std::to_string(shop.port()),
                                  .state_dir = folder.path() / "state",
                                  .apps = demo_apps(secret),
                                  .routes = demo_routes()},
                                 {.log_descriptor = STDERR_FILENO});

  const config::ListenAddress bound{listen.host, gateway.port()};
  const std::string url = url_of(bound);
  const fs::path dotenv = folder.path() / ".env";
  write_dotenv(dotenv, url, secret);
  print_guide(url, secret, dotenv);
  announce_listening(bound);
  wait_for_stop_signal();
  return 0;
}

}  // namespace saltgate::cli
