// What the worker thread allocates, counted by replacing `operator new`.
#include <atomic>
#include <cstdlib>
#include <new>
#include <string>
#include <thread>
#include <vector>

#include "http/rig.hpp"

namespace {

thread_local bool counted_thread = false;
std::atomic<std::size_t> allocations = 0;
std::atomic<std::size_t> allocated_bytes = 0;

}  // namespace

void* operator new(std::size_t size) {
  if (counted_thread) {
    ++allocations;
    allocated_bytes += size;
  }
  void* memory = std::malloc(size);
  return memory != nullptr ? memory : throw std::bad_alloc();
}

void operator delete(void* memory) noexcept {
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}

namespace saltgate::http::test {
namespace {

class Memory : public Rig {
 protected:
  void SetUp() override {
    records_outcomes = false;
    options.limits.header_timeout = kHour;
    on_request = [this](Exchange& exchange, EventLoop&) {
      counted_thread = true;
      exchange.request().method == "PUT" ? exchange.read_body(kMiB) : forward(exchange);
    };
    client_ = call(kGet);
    origin_ = serve(kOk);
    client_.read_message();
    allocated_bytes = 0;
  }

  void round_trip(Wire& client, const std::string& request) {
    client.send(request);
    origin_.read_message();
    origin_.send(kOk);
    EXPECT_EQ(client.read_message().body, "ok");
  }

  Wire client_{Descriptor()};
  Wire origin_{Descriptor()};
};

TEST_F(Memory, RequestsAllocateNothingOnceWarm) {
  const std::string put =
      "PUT / HTTP/1.1\r\nHost: api\r\nContent-Length: 1024\r\n\r\n" + std::string(1024, 'a');
  round_trip(client_, put);
  ASSERT_GT(allocated_bytes, 0U) << "the count does not work";
  allocations = 0;
  for (int count = 0; count < 500; ++count) {
    round_trip(client_, kGet);
    round_trip(client_, put);
  }
  // The pool's sweep sets its timer once a second.
  EXPECT_LT(allocations, 50U);
}

TEST_F(Memory, AnIdleConnectionIsSmall) {
  constexpr std::size_t kConnections = 300;
  std::vector<Wire> clients;
  while (clients.size() < kConnections) {
    round_trip(clients.emplace_back(connect()), kGet);
  }
  EXPECT_LT(allocated_bytes / kConnections, 1024U);
}

TEST_F(Memory, AGibibyteEachWayTakesUnderAMebibyte) {
  constexpr std::size_t kBlocks = 1024;
  const std::string block(kMiB, 'a');
  const auto pump = [&](Wire& from, const std::string& head, Wire& to) {
    const std::jthread sender([&] {
      from.send(head);
      for (std::size_t sent = 0; sent < kBlocks; ++sent) {
        from.send(block);
      }
    });
    to.read_head();
    to.skip(kBlocks * kMiB);
  };
  pump(client_, post_of(kBlocks * kMiB), origin_);
  pump(origin_, "HTTP/1.1 200 OK\r\nContent-Length: 1073741824\r\n\r\n", client_);
  // A large streamed body is the last on its connection.
  client_.send(kGet);
  origin_ = serve(kOk);
  client_.read_message();
  round_trip(client_, kGet);
  EXPECT_LT(allocated_bytes, kMiB);
}

}  // namespace
}  // namespace saltgate::http::test
