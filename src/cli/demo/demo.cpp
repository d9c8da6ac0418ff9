#include "cli/demo/demo.hpp"

#include <fcntl.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>
#include <utility>

#include "admin/server.hpp"
#include "base/descriptor.hpp"
#include "cli/demo/desktop.hpp"
#include "cli/demo/samples.hpp"
#include "cli/demo/scratch_folder.hpp"
#include "cli/demo/shop.hpp"
#include "cli/output/curl_line.hpp"
#include "cli/process.hpp"
#include "config/address.hpp"
#include "config/file/environment.hpp"
#include "crypto/random.hpp"
#include "gateway/gateway.hpp"
#include "saltgate/signer.hpp"
#include "text/strings.hpp"

namespace saltgate::cli {
namespace {

namespace fs = std::filesystem;
using demo::kPartner;

constexpr std::size_t kSecretBytes = 32;
constexpr std::string_view kSampleOrder = "/api/orders/1001";

/// An address that means "every interface" is none to connect to.
std::string host_to_call(const std::string& host) {
  if (host == "0.0.0.0") {
    return "127.0.0.1";
  }
  return host == "::" ? "::1" : host;
}

std::string url_of(const std::string& host, std::uint16_t port) {
  return config::to_url({host_to_call(host), port}, false);
}

/// Keeps the sample calls from any proxy that the environment names. No thread may run yet.
void exempt_from_proxies(const std::string& host) {
  const std::string others = config::process_environment("no_proxy")
                                 .value_or(config::process_environment("NO_PROXY").value_or(""));
  if (others != "*") {
    ::setenv("no_proxy", concat(host, others.empty() ? "" : ",", others).c_str(), 1);
  }
}

std::string sample_call(std::string_view url, const Secret& secret) {
  const Signer signer({.scheme = "header", .app = std::string(kPartner), .secret = secret});
  return curl_line(url, signer.sign({.target = std::string(kSampleOrder)}));
}

/// The folder is private, so nobody can open the file before its own mode is narrowed.
void write_private(const fs::path& file, std::string_view text) {
  std::ofstream out(file);
  out << text;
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

/// By way of a file, since every user can read a command line.
void open_console(std::string_view link, const fs::path& folder) {
  const fs::path file = folder / "console.html";
  write_private(file, concat("<!doctype html><meta http-equiv=\"refresh\" content=\"0; url=", link,
                             "\"><title>Saltgate</title>\n"));
  demo::open_on_desktop(file);
}

void print_guide(std::string_view link, std::string_view url, const Secret& secret,
                 const fs::path& dotenv) {
  const std::string guide =
      concat("\nA sample orders API is running behind Saltgate. Ctrl-C stops it.\n",
             "\nOpen the console, which has sample apps and an hour of their calls:\n  ", link,
             "\n", "\nWalk through salt, signature and call in a browser:\n  ", url, "/\n",
             "\nMake a signed call (good for 24 hours; change the signature to see a refusal):\n  ",
             sample_call(url, secret), "\n", "\nSign calls of your own, with the credentials in ",
             dotenv.string(), ":\n  (cd ", shell_word(dotenv.parent_path().string()), " && ",
             shell_word(this_program()), " call /api/orders)\n\n");
  std::fputs(guide.c_str(), stdout);
  std::fflush(stdout);
}

}  // namespace

int run_demo(const config::ListenAddress& listen, const config::ListenAddress& admin_listen) {
  exempt_from_proxies(host_to_call(listen.host));
  prepare_to_serve();
  const demo::ScratchFolder folder;
  const demo::Shop shop;
  const Secret secret(random_hex(kSecretBytes));
  const Secret others_secret(random_hex(kSecretBytes));
  const Secret token(random_hex(kSecretBytes));
  const Secret database("sqlite:" + (folder.path() / "saltgate.db").string());
  demo::fill_database(database, secret, others_secret);

  // The gateway starts an hour ago, and catches up while the sample calls are made.
  std::atomic<Millis> lag = demo::kSampleSpan;
  const Clock clock = [&lag] { return system_time() - lag.load(); };
  config::Settings settings;
  settings.listen = listen;
  settings.upstream = url_of("127.0.0.1", shop.port());
  settings.admin = config::Admin{.listen = admin_listen, .token = token};
  settings.state_dir = folder.path() / "state";
  settings.database = database;
  settings.routes = demo::file_routes();
  // The access log would push the guide off the screen, and the console shows the refusals.
  const Descriptor nowhere(::open("/dev/null", O_WRONLY | O_CLOEXEC));
  const gateway::Gateway gateway(std::move(settings),
                                 {.clock = clock, .log_descriptor = nowhere.get()});
  const admin::Server admin_server(gateway);

  const std::string url = url_of(listen.host, gateway.port());
  demo::make_sample_calls(url, others_secret, clock, [&](Millis behind) {
    lag = behind;
    // Reading the history closes the step that has just ended.
    static_cast<void>(gateway.monitor().history());
  });

  const fs::path dotenv = folder.path() / ".env";
  write_private(dotenv, concat("ACCESS_KEY_ID=", kPartner, "\nSECRET_KEY=", secret.reveal(),
                               "\nCHANNEL_ID=", kPartner, "\nAPI_BASE_URL=", url, '\n'));
  const std::string link =
      concat(url_of(admin_listen.host, admin_server.port()), "/#token=", token.reveal());
  print_guide(link, url, secret, dotenv);
  if (demo::has_desktop()) {
    open_console(link, folder.path());
  }
  announce_listening({listen.host, gateway.port()});
  wait_for_stop_signal();
  return 0;
}

}  // namespace saltgate::cli
