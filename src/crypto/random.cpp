#include "crypto/random.hpp"

#include <openssl/rand.h>

#include <stdexcept>

#include "text/encoding.hpp"

namespace saltgate {

std::string random_hex(std::size_t bytes) {
  std::string random(bytes, '\0');
  if (RAND_bytes(reinterpret_cast<unsigned char*>(random.data()), static_cast<int>(bytes)) != 1) {
    throw std::runtime_error("OpenSSL has no source of random bytes; check its configuration");
  }
  return to_hex(random);
}

}  // namespace saltgate
