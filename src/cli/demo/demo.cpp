// Serves a sample orders API and a try-it page behind a gateway, and the console.
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>
#include <system_error>
#include <thread>
#include <utility>

#include "admin/server.hpp"
#include "base/descriptor.hpp"
#include "cli/commands/commands.hpp"
#include "cli/demo/samples.hpp"
#include "cli/demo/shop.hpp"
#include "cli/output/curl_line.hpp"
#include "cli/output/terminal.hpp"
#include "cli/process.hpp"
#include "config/address.hpp"
#include "config/file/environment.hpp"
#include "crypto/random.hpp"
#include "gateway/gateway.hpp"
#include "http/server/server.hpp"
#include "saltgate/signer.hpp"
#include "text/strings.hpp"

namespace saltgate::cli {
namespace {

/// Whether a person started this at a terminal, on a desktop.
bool has_desktop() {
  const auto is_set = [](const std::string& name) {
    return !config::process_environment(name).value_or("").empty();
  };
  return ::isatty(STDOUT_FILENO) == 1 && (is_set("DISPLAY") || is_set("WAYLAND_DISPLAY"));
}

/// Asks the desktop to open the file, and does not wait. Without `xdg-open` nothing happens.
void open_on_desktop(const std::filesystem::path& file) {
  // The browser outlives the demo, so it shares no descriptor, signal setting or terminal with it.
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    posix_spawn_file_actions_addopen(&files, descriptor, "/dev/null", O_RDWR, 0);
  }
  posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

  std::string program = "xdg-open";
  std::string path = file.string();
  const std::array<char*, 3> words{program.data(), path.data(), nullptr};
  if (pid_t child = 0;
      posix_spawnp(&child, program.c_str(), &files, &attributes, words.data(), environ) == 0) {
    std::thread([child] { ::waitpid(child, nullptr, 0); }).detach();
  }
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
}

namespace fs = std::filesystem;
using demo::kPartner;

constexpr std::size_t kSecretBytes = 32;
constexpr std::string_view kSampleOrder = "/api/orders/1001";

/// A new temporary folder that only this user can enter. It goes, with its content, when this does.
struct ScratchFolder {
  ScratchFolder() {
    std::error_code error;
    const fs::path parent = fs::temp_directory_path(error);
    if (!error) {
      std::string name = fs::absolute(parent / "saltgate-demo-XXXXXX");
      if (::mkdtemp(name.data()) != nullptr) {
        path = name;
        return;
      }
      error.assign(errno, std::generic_category());
    }
    throw std::runtime_error(concat("cannot make a temporary folder: ", error.message(),
                                    "; set TMPDIR to a folder that you may write to"));
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }

  fs::path path;
};

std::string url_of(const std::string& host, std::uint16_t port) {
  return config::to_url(local_address({host, port}), false);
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
  open_on_desktop(file);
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

int run_demo(const DemoOptions& options) {
  const config::ListenAddress listen = parse_flag("--listen", options.listen, config::parse_listen);
  config::ListenAddress admin_listen = config::Admin().listen;
  if (!options.admin_listen.empty()) {
    admin_listen = parse_flag("--admin-listen", options.admin_listen, config::parse_listen);
  } else if (listen.port == 0) {
    admin_listen.port = 0;
  }
  exempt_from_proxies(local_address(listen).host);
  prepare_to_serve();
  const ScratchFolder folder;
  const std::unique_ptr<http::Server> shop = demo::start_shop();
  const Secret secret(random_hex(kSecretBytes));
  const Secret others_secret(random_hex(kSecretBytes));
  const Secret token(random_hex(kSecretBytes));
  const Secret database("sqlite:" + (folder.path / "saltgate.db").string());
  demo::fill_database(database, secret, others_secret);

  // The gateway starts an hour ago, and catches up while the sample calls are made.
  std::atomic<Millis> lag = demo::kSampleSpan;
  const Clock clock = [&lag] { return system_time() - lag.load(); };
  config::Settings settings;
  settings.listen = listen;
  settings.upstream = url_of("127.0.0.1", shop->port());
  settings.admin = config::Admin{.listen = admin_listen, .token = token};
  settings.state_dir = folder.path / "state";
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

  const fs::path dotenv = folder.path / ".env";
  write_private(dotenv, concat("ACCESS_KEY_ID=", kPartner, "\nSECRET_KEY=", secret.reveal(),
                               "\nCHANNEL_ID=", kPartner, "\nAPI_BASE_URL=", url, '\n'));
  const std::string link =
      concat(url_of(admin_listen.host, admin_server.port()), "/#token=", token.reveal());
  print_guide(link, url, secret, dotenv);
  if (has_desktop()) {
    open_console(link, folder.path);
  }
  announce_listening({listen.host, gateway.port()});
  wait_for_signal({SIGINT, SIGTERM});
  return kSuccess;
}

}  // namespace saltgate::cli
