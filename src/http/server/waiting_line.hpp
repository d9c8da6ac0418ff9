#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <unordered_map>
#include <utility>

namespace saltgate::http {

class Connection;

/// Connections that wait for something scarce, by fair queueing. Requests of about one size from
/// one address are a flow. A flow is served in order, and all flows get the same bytes, so neither
/// large requests nor a busy address can keep the others waiting.
class WaitingLine {
 public:
  [[nodiscard]] bool empty() const { return line_.empty(); }
  [[nodiscard]] Connection& front() const { return *line_.begin()->second.connection; }

  /// It must not be waiting already. One that `goes_first` is ahead of all that do not.
  void add(Connection& connection, std::size_t source, std::size_t bytes, bool goes_first);
  void remove(const Connection& connection);

 private:
  struct Flow {
    std::size_t waiting = 0;
    std::uint64_t last_finish = 0;
  };
  struct Entry {
    Connection* connection;
    std::size_t flow;
  };
  /// By whether it must let others go first, and then by its virtual finish time.
  using Line = std::multimap<std::pair<bool, std::uint64_t>, Entry>;

  Line line_;
  std::unordered_map<const Connection*, Line::iterator> places_;
  std::unordered_map<std::size_t, Flow> flows_;
  /// In bytes served to a flow that has always been waiting.
  std::uint64_t virtual_time_ = 0;
};

}  // namespace saltgate::http
