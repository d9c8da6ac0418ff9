#include "program.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <system_error>
#include <thread>
#include <utility>

#include "base/descriptor.hpp"
#include "peer.hpp"
#include "text/strings.hpp"

namespace saltgate::soak {
namespace {

std::string read_file(const std::filesystem::path& file) {
  std::ostringstream text;
  text << std::ifstream(file).rdbuf();
  return text.str();
}

/// 0 if `text` lacks those words.
std::uint64_t number_after(std::string_view words, std::string_view text) {
  const std::size_t found = text.find(words);
  return found == std::string_view::npos ? 0
                                         : leading_number(trim(text.substr(found + words.size())));
}

}  // namespace

Program::Program(std::string binary) : binary_(std::move(binary)) {
  std::string name = std::filesystem::temp_directory_path() / "saltgate-soak-XXXXXX";
  if (::mkdtemp(name.data()) == nullptr) {
    throw std::runtime_error("cannot make a temporary folder");
  }
  folder_ = name;
}

Program::~Program() {
  if (process_ > 0) {
    end(SIGKILL);
  }
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

void Program::write_config(std::string_view text) const {
  std::ofstream(config_file()) << text;
}

std::uint16_t Program::start() {
  const std::string config = config_file();
  const Descriptor log(::open("/dev/null", O_WRONLY | O_CLOEXEC));
  const Descriptor errors(
      ::open((folder_ / "stderr").c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600));
  process_ = ::fork();
  if (process_ == 0) {
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (const rlimit limit{address_space_, address_space_};
        address_space_ != 0 && ::setrlimit(RLIMIT_AS, &limit) != 0) {
      ::_exit(EXIT_FAILURE);
    }
    ::dup2(log.get(), STDOUT_FILENO);
    ::dup2(errors.get(), STDERR_FILENO);
    ::execl(binary_.c_str(), binary_.c_str(), "serve", "--config", config.c_str(), nullptr);
    ::_exit(EXIT_FAILURE);
  }
  while (process_ > 0 && ::waitpid(process_, nullptr, WNOHANG) == 0) {
    if (const std::uint16_t port = announced_port("listening"); port != 0) {
      return port;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  process_ = 0;
  throw std::runtime_error(binary_ + " did not start");
}

std::uint16_t Program::announced_port(std::string_view listener) const {
  return static_cast<std::uint16_t>(
      number_after(concat(listener, " on http://127.0.0.1:"), messages()));
}

void Program::ask_to_reload() const {
  ::kill(process_, SIGHUP);
}

int Program::end(int signal) {
  int status = 0;
  ::kill(process_, signal);
  ::waitpid(std::exchange(process_, 0), &status, 0);
  return status;
}

std::string Program::messages() const {
  return read_file(folder_ / "stderr");
}

std::size_t Program::reloads_done() const {
  const std::string text = messages();
  if (text.find("the reload failed") != std::string::npos) {
    throw std::runtime_error("a reload failed");
  }
  std::size_t count = 0;
  for (std::size_t at = 0; (at = text.find(": reloaded ", at)) != std::string::npos; ++at) {
    ++count;
  }
  return count;
}

Program::Memory Program::memory() const {
  std::ifstream pages("/proc/" + std::to_string(process_) + "/statm");
  std::uint64_t mapped = 0;
  std::uint64_t resident = 0;
  std::uint64_t of_files = 0;
  if (!(pages >> mapped >> resident >> of_files)) {
    throw std::runtime_error("cannot read the gateway's memory use");
  }
  const auto page_kib = static_cast<std::uint64_t>(::getpagesize()) / 1024;
  return {(resident - of_files) * page_kib, of_files * page_kib};
}

std::uint64_t Program::peak_resident_kib() const {
  return number_after("VmHWM:", read_file("/proc/" + std::to_string(process_) + "/status"));
}

}  // namespace saltgate::soak
