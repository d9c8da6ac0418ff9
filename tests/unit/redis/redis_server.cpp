#include "redis/redis_server.hpp"

#include <netinet/in.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <thread>

#include "base/steady_time.hpp"
#include "store/redis/command.hpp"

namespace saltgate::testing {
namespace {

int free_port() {
  const int probe = ::socket(AF_INET, SOCK_STREAM, 0);
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  const bool found = ::bind(probe, generic, size) == 0 && ::getsockname(probe, generic, &size) == 0;
  ::close(probe);
  if (!found) {
    throw std::runtime_error("no free port");
  }
  return ntohs(address.sin_port);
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
    : options_(std::move(options)), port_(std::to_string(free_port())) {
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
    std::string text;
    std::getline(std::ifstream(log), text, '\0');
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
