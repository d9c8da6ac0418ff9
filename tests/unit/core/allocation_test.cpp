// What verifying allocates, counted by replacing `operator new`. OpenSSL's own heap is not seen.
#include <gtest/gtest.h>

#include <cstdlib>
#include <new>

#include "core/support.hpp"

namespace {

thread_local std::size_t allocations = 0;

}  // namespace

void* operator new(std::size_t size) {
  ++allocations;
  void* memory = std::malloc(size);
  return memory != nullptr ? memory : throw std::bad_alloc();
}

void operator delete(void* memory) noexcept {
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}

namespace saltgate::testing {
namespace {

TEST(Allocation, AWarmVerifierNeedsNoneForRfc9421) {
  const Directory directory({}, {make_app()}, {{.path = "/api/**", .schemes = {"rfc9421"}}});
  SignerOptions signing = signing_as("rfc9421");
  signing.nonce = nullptr;
  const Signer signer(signing);
  Verifier verifier;
  for (const bool warm : {false, true}) {
    const Received request(signer.sign(post("/api/orders?page=2", "application/json", "{}")));
    const std::size_t before = allocations;
    ASSERT_FALSE(verifier.route(directory, request.view) || verifier.verify(request.view, kNow));
    EXPECT_EQ(allocations == before, warm);
  }
}

}  // namespace
}  // namespace saltgate::testing
