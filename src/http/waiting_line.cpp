#include "http/waiting_line.hpp"

namespace saltgate::http {
namespace {

constexpr std::size_t kBytesPerMillisecond = 1024;

}  // namespace

void WaitingLine::add(Connection& connection, std::size_t source, std::size_t bytes, Millis now) {
  if (holds(connection)) {
    return;
  }
  std::size_t& crowd = by_source_[source];
  const auto handicap = static_cast<Millis>(bytes / kBytesPerMillisecond * (crowd + 1));
  // Made apart first, so that a failed allocation leaves no entry that `remove` cannot find.
  Line fresh{{now + handicap, Entry{&connection, source}}};
  Line::iterator& place = places_[&connection];
  place = line_.insert(fresh.extract(fresh.begin()));
  ++crowd;
}

void WaitingLine::remove(const Connection& connection) {
  const auto place = places_.find(&connection);
  if (place == places_.end()) {
    return;
  }
  if (const auto crowd = by_source_.find(place->second->second.source); --crowd->second == 0) {
    by_source_.erase(crowd);
  }
  line_.erase(place->second);
  places_.erase(place);
}

}  // namespace saltgate::http
