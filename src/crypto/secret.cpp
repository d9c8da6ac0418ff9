#include "saltgate/secret.hpp"

#include <openssl/crypto.h>

namespace saltgate {

Secret::~Secret() {
  if (!bytes_.empty()) {
    OPENSSL_cleanse(bytes_.data(), bytes_.size());
  }
}

}  // namespace saltgate
