#include "redis/redis_server.hpp"

#include <netinet/in.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstddef>
#include <fstream>
#include <thread>

#include "base/steady_time.hpp"
#include "store/redis/protocol.hpp"

namespace saltgate::testing {
namespace {

template <typename Address>
bool binds(const Descriptor& socket, const Address& address, std::size_t size) {
  return ::bind(socket.get(), reinterpret_cast<const sockaddr*>(&address),
                static_cast<socklen_t>(size)) == 0;
}

/// A port below those that the kernel hands out, so that no connection takes it while Redis is
/// down. All tests keep off it while `claim` holds its name in the abstract name space.
int reserve_port(Descriptor& claim) {
  int port = 0;
  std::ifstream("/proc/sys/net/ipv4/ip_local_port_range") >> port;
  while (--port >= 1024) {
    sockaddr_un name{.sun_family = AF_UNIX};
    const std::size_t length = concat("saltgate-test-port-", std::to_string(port))
                                   .copy(&name.sun_path[1], sizeof name.sun_path - 1);
    const sockaddr_in address{.sin_family = AF_INET,
                              .sin_port = htons(static_cast<std::uint16_t>(port)),
                              .sin_addr = {htonl(INADDR_LOOPBACK)}};
    claim = Descriptor(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
    if (binds(claim, name, offsetof(sockaddr_un, sun_path) + 1 + length) &&
        binds(Descriptor(::socket(AF_INET, SOCK_STREAM, 0)), address, sizeof address)) {
      return port;
    }
  }
  throw std::runtime_error("no port is free below net.ipv4.ip_local_port_range; raise its start");
}

}  // namespace

void wait_until(const std::function<bool()>& done) {
  const Millis due = steady_time() + 30 * kSecond;
  while (!done()) {
    if (steady_time() > due) {
      throw std::runtime_error("waited in vain");
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

RedisServer::RedisServer(std::vector<std::string> options)
    : options_(std::move(options)), port_(std::to_string(reserve_port(port_claim_))) {
  start();
}

void RedisServer::start() {
  const std::filesystem::path log = folder_.path / "log";
  std::filesystem::remove(log);
  std::vector<std::string> words{"redis-server", "--bind",    "127.0.0.1", "--port", port_, "--dir",
                                 folder_.path,   "--logfile", log,         "--save", ""};
  words.insert(words.end(), options_.begin(), options_.end());
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  if (::posix_spawnp(&process_, "redis-server", nullptr, nullptr, arguments.data(), environ) != 0) {
    throw std::runtime_error("cannot start redis-server; install it");
  }
  wait_until([&] {
    const bool ended = ::waitpid(process_, nullptr, WNOHANG) != 0;
    std::string text;
    std::getline(std::ifstream(log), text, '\0');
    if (ended) {
      process_ = 0;
      throw std::runtime_error("redis-server ended:\n" + text);
    }
    return text.find("Ready to accept connections") != std::string::npos;
  });
}

void RedisServer::kill() {
  if (process_ != 0) {
    ::kill(process_, SIGKILL);
    ::waitpid(std::exchange(process_, 0), nullptr, 0);
  }
}

void RedisServer::freeze() const {
  ::kill(process_, SIGSTOP);
  ::waitpid(process_, nullptr, WUNTRACED);
}

void RedisServer::thaw() const {
  ::kill(process_, SIGCONT);
}

Secret RedisServer::url(std::string_view account, std::string_view path) const {
  return Secret(concat("redis://", account, "127.0.0.1:", port_, path));
}

store::redis::Reply RedisServer::call(std::initializer_list<std::string_view> words) const {
  store::redis::Connection connection(store::redis::parse_url(url().reveal()), 30 * kSecond);
  return connection.call(store::redis::command(words));
}

}  // namespace saltgate::testing
