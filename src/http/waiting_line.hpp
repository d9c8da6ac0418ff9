#pragma once

#include <cstddef>
#include <map>
#include <unordered_map>

#include "saltgate/time.hpp"

namespace saltgate::http {

class Connection;

/// Connections that wait for something scarce. Each is put back by the size of what it asks, times
/// the number that wait from its address, so neither large requests nor a busy address can keep the
/// others waiting.
class WaitingLine {
 public:
  [[nodiscard]] bool empty() const { return line_.empty(); }
  [[nodiscard]] Connection& front() const { return *line_.begin()->second.connection; }
  [[nodiscard]] bool holds(const Connection& connection) const {
    return places_.contains(&connection);
  }

  /// One that waits already keeps its place.
  void add(Connection& connection, std::size_t source, std::size_t bytes, Millis now);
  void remove(const Connection& connection);

 private:
  struct Entry {
    Connection* connection;
    std::size_t source;
  };
  using Line = std::multimap<Millis, Entry>;

  Line line_;
  std::unordered_map<const Connection*, Line::iterator> places_;
  std::unordered_map<std::size_t, std::size_t> by_source_;
};

}  // namespace saltgate::http
