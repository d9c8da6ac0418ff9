#include "http/server/waiting_line.hpp"

#include <algorithm>
#include <bit>

namespace saltgate::http {

void WaitingLine::add(Connection& connection, std::size_t source, std::size_t bytes,
                      bool goes_first) {
  const std::size_t name = source + 2 * std::bit_width(bytes) + (goes_first ? 1 : 0);
  Flow& flow = flows_[name];
  flow.last_finish = std::max(flow.last_finish, virtual_time_) + bytes + 1;
  // Made apart first, so that a failed allocation leaves no entry that `remove` cannot find.
  Line fresh{{{!goes_first, flow.last_finish}, Entry{&connection, name}}};
  Line::iterator& place = places_[&connection];
  place = line_.insert(fresh.extract(fresh.begin()));
  ++flow.waiting;
}

void WaitingLine::remove(const Connection& connection) {
  const auto found = places_.find(&connection);
  if (found == places_.end()) {
    return;
  }
  const Line::iterator place = found->second;
  if (place == line_.begin() && place->first.first) {
    virtual_time_ = std::max(virtual_time_, place->first.second);
  }
  if (const auto flow = flows_.find(place->second.flow); --flow->second.waiting == 0) {
    flows_.erase(flow);
  }
  line_.erase(place);
  places_.erase(found);
}

}  // namespace saltgate::http
