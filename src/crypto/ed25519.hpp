#pragma once

#include <string_view>

#include "crypto/digest.hpp"
#include "text/message.hpp"

// Keys are text here, as people hold them. No message repeats one.
namespace saltgate::ed25519 {

inline constexpr std::size_t kSignatureBytes = 64;

/// Empty for a sound key, as PEM, or its DER or its 32 bytes in Base64; else what is wrong with it.
Message public_key_problem(std::string_view key);
/// Whether this is an unencrypted PKCS #8 key, as PEM or its DER in Base64.
bool is_private_key(std::string_view key);

/// Empty if the text is no private key.
Digest sign(std::string_view key_text, std::string_view message);
/// The key must have passed `public_key_problem`.
bool verify(std::string_view key_text, std::string_view message, const Digest& signature);

}  // namespace saltgate::ed25519
