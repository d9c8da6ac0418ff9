// What a check allocates. All of the heap is seen, OpenSSL's share too.
#include <gtest/gtest.h>
#include <openssl/crypto.h>

#include <cstdlib>

#include "core/request/method_override.hpp"
#include "core/support.hpp"
#include "saltgate/guard.hpp"

namespace {

thread_local std::size_t allocations = 0;

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier): the C library and the sanitizers chose these names.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SALTGATE_SANITIZED_HEAP
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SALTGATE_SANITIZED_HEAP
#endif
#endif

extern "C" {
#ifdef SALTGATE_SANITIZED_HEAP
// A sanitizer owns malloc, and calls this for each allocation.
void __sanitizer_malloc_hook(const volatile void* /*memory*/, std::size_t /*size*/) {
  ++allocations;
}
#else
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* memory, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) noexcept {
  ++allocations;
  return __libc_malloc(size);
}
void* calloc(std::size_t count, std::size_t size) noexcept {
  ++allocations;
  return __libc_calloc(count, size);
}
void* realloc(void* memory, std::size_t size) noexcept {
  ++allocations;
  return __libc_realloc(memory, size);
}
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  ++allocations;
  return __libc_memalign(alignment, size);
}
#endif
}
// NOLINTEND(bugprone-reserved-identifier)

namespace saltgate::testing {
namespace {

std::size_t allocations_in(const auto& work) {
  const std::size_t before = allocations;
  work();
  return allocations - before;
}

TEST(Allocation, IsSeenInOpenSslAndInTheStandardLibrary) {
  EXPECT_EQ(allocations_in([] { OPENSSL_free(OPENSSL_malloc(1)); }), 1U);
  EXPECT_EQ(allocations_in([] { EXPECT_EQ(std::string(100, 'a').size(), 100U); }), 1U);
}

class TypicalRequest : public ::testing::TestWithParam<std::string> {
 protected:
  /// Signed now, with a nonce of its own.
  [[nodiscard]] OutgoingRequest next() const {
    SignerOptions signing = signing_as(GetParam(), true);
    signing.nonce = nullptr;
    signing.clock = [this] { return now; };
    if (GetParam() == "accesskey") {
      return Signer(signing).sign({.target = "/api/orders/7?page=1&status=on%20hold"});
    }
    std::string json = R"({"note":"a line of some length\nand \u4e2d","price":19.90,"tags":[1])";
    while (json.size() < 1024) {
      append(json, ",\"field", std::to_string(json.size()), R"(":"a value of some length")");
    }
    return Signer(signing).sign(post("/api/orders/7?page=2", "application/json", json + '}'));
  }

  Millis now = kNow;
  Route route{.path = "/api/orders/{orderId}", .schemes = {GetParam()}, .with_params = true};
};

TEST(MethodOverride, JudgesAStringOnceHoweverManyColonsFollow) {
  const std::string body = concat('"', std::string(64, 'a'), '"', std::string(10'000, ':'));
  MethodOverrideSearch search({BodyType::Kind::untyped});
  EXPECT_LT(allocations_in([&] { EXPECT_FALSE(search.found_in(body)); }), 100U);
}

TEST_P(TypicalRequest, NeedsNoAllocationInAWarmVerifier) {
  const Directory directory({}, {make_app()}, {route});
  Verifier verifier;
  const auto allocations_in_next = [&] {
    const Received request(next());
    return allocations_in([&] {
      EXPECT_FALSE(verifier.route(directory, request.view) || verifier.verify(request.view, now));
    });
  };
  EXPECT_GT(allocations_in_next(), 0U);
  allocations_in_next();
  EXPECT_EQ(allocations_in_next(), 0U);
}

TEST_P(TypicalRequest, NeedsNoAllocationInAWarmGuardWhoseNoncesDoNotGrow) {
  const auto app = std::make_shared<const App>(make_app());
  const Guard guard({.routes = {route},
                     .find_app = [&](std::string_view) { return std::shared_ptr(app); },
                     .clock = [this] { return now; }});
  const auto allocations_in_next = [&] {
    now += kHour;
    const Received request(next());
    return allocations_in([&] { EXPECT_EQ(guard.check(request.view).caller().app, "app1"); });
  };
  EXPECT_GT(allocations_in_next(), 0U);
  allocations_in_next();
  for (int round = 0; round < 200; ++round) {
    ASSERT_EQ(allocations_in_next(), 0U);
  }
}

INSTANTIATE_TEST_SUITE_P(Allocation, TypicalRequest,
                         ::testing::Values("accesskey", "header", "rfc9421"));

}  // namespace
}  // namespace saltgate::testing
