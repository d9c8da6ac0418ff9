#pragma once

#include <sys/types.h>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace saltgate::soak {

/// `saltgate serve` in a temporary folder. Neither outlives this object.
class Program {
 public:
  explicit Program(std::string binary);
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program();

  [[nodiscard]] std::filesystem::path config_file() const { return folder_ / "saltgate.yaml"; }
  void write_config(std::string_view text) const;

  /// From the next start on.
  void limit_address_space(std::uint64_t bytes) { address_space_ = bytes; }

  /// Returns its port, once it listens.
  std::uint16_t start();
  [[nodiscard]] std::uint16_t admin_port() const { return announced_port("admin"); }
  void ask_to_reload() const;
  /// Sends the signal, waits for the end, and returns the status as `waitpid` gives it.
  int end(int signal);

  /// Its standard error, since the last start.
  [[nodiscard]] std::string messages() const;
  [[nodiscard]] std::size_t reloads_done() const;

  /// Resident memory. The mapped files are the program's own, and the ledger's.
  struct Memory {
    std::uint64_t heap_kib;
    std::uint64_t files_kib;
  };
  [[nodiscard]] Memory memory() const;
  /// 0 once it has ended.
  [[nodiscard]] std::uint64_t peak_resident_kib() const;

 private:
  /// 0 until it has said so.
  [[nodiscard]] std::uint16_t announced_port(std::string_view listener) const;

  std::string binary_;
  std::filesystem::path folder_;
  std::uint64_t address_space_ = 0;
  pid_t process_ = 0;
};

}  // namespace saltgate::soak
