// A host name whose address changes.
#include <sys/socket.h>

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "http/rig.hpp"
#include "http/upstream/upstream.hpp"

namespace saltgate::http::test {
namespace {

/// Runs offloaded work only when told to.
class ManualLoop final : public Loop {
 public:
  void run() override {
    for (const Callback& job : std::exchange(jobs_, {})) {
      job();
    }
  }
  void stop() override {}
  Poller& poller() override { return real_->poller(); }
  void offload(Callback work, Callback done) override { jobs_.insert(jobs_.end(), {work, done}); }
  void compute(Callback work, Callback done) override { offload(work, done); }
  void post(Callback callback) override { jobs_.push_back(std::move(callback)); }
  std::unique_ptr<Watch> watch(int descriptor) override { return real_->watch(descriptor); }
  std::unique_ptr<Timer> timer() override { return real_->timer(); }

 private:
  std::unique_ptr<Loop> real_ = Loop::make();
  std::vector<Callback> jobs_;
};

/// Its name is due for a look-up at every request.
class MovingHost : public ::testing::Test, private Socket::Owner {
 protected:
  void SetUp() override {
    ASSERT_TRUE(client_.adopt(Descriptor(::socket(AF_INET, SOCK_DGRAM, 0))));
  }

  /// Connects while the name stands for these loopback ports.
  std::unique_ptr<Upstream> take(std::vector<std::uint16_t> ports) {
    listed = std::move(ports);
    std::unique_ptr<Upstream> upstream = pool_.take("http://api", client_);
    Io state = upstream->connect();
    loop_.run();
    for (; state == Io::blocked; state = upstream->connect()) {
      loop_.poller().turn(0);
    }
    EXPECT_EQ(state, Io::moved);
    return upstream;
  }
  void give_back(std::unique_ptr<Upstream> upstream) { pool_.give_back(std::move(upstream)); }

  Port old_;
  Port new_;

 private:
  static inline std::vector<std::uint16_t> listed;

  // NOLINTNEXTLINE(performance-unnecessary-value-param): the type is that of `look_up`.
  static std::vector<Address> resolve(std::string, const std::string&, Lookup) {
    std::vector<Address> addresses;
    addresses.reserve(listed.size());
    for (const std::uint16_t port : listed) {
      addresses.push_back(look_up("127.0.0.1", std::to_string(port), Lookup::numeric_only).at(0));
    }
    return addresses;
  }
  void on_ready() override {}

  ManualLoop loop_;
  Socket client_{loop_.poller(), *this};
  UpstreamPool pool_{loop_, 20 * kSecond, resolve, 0};
};

TEST_F(MovingHost, IdleAndBusyConnectionsToTheOldAddressGo) {
  std::unique_ptr<Upstream> first = take({old_.number()});
  give_back(take({old_.number()}));
  give_back(std::move(first));
  std::unique_ptr<Upstream> busy = take({new_.number()});
  EXPECT_TRUE(busy->reused());
  give_back(std::move(busy));
  EXPECT_EQ(old_.accept().read_to_close(), "");
  EXPECT_EQ(old_.accept().read_to_close(), "");
  EXPECT_FALSE(take({new_.number()})->reused());
  EXPECT_EQ(new_.accept().read_to_close(), "");
}

TEST_F(MovingHost, ANewConnectionWaitsForTheLookUp) {
  take({old_.number()});
  take({new_.number()});
  EXPECT_EQ(new_.accept().read_to_close(), "");
}

TEST_F(MovingHost, AReorderedOrFailedLookUpChangesNothing) {
  give_back(take({old_.number(), new_.number()}));
  give_back(take({new_.number(), old_.number()}));
  give_back(take({}));
  const std::unique_ptr<Upstream> kept = take({});
  EXPECT_TRUE(kept->reused());
  EXPECT_FALSE(take({})->reused());
  EXPECT_FALSE(new_.has_caller());
}

}  // namespace
}  // namespace saltgate::http::test
