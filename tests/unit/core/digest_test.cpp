#include "crypto/digest.hpp"

#include <gtest/gtest.h>
#include <openssl/evp.h>

#include "crypto/hasher.hpp"
#include "text/encoding.hpp"

namespace saltgate {
namespace {

std::string hex(Algorithm algorithm, std::string_view text, std::string_view key = {}) {
  return to_hex(digest(algorithm, std::array{text.substr(0, 2), text.substr(2)}, key).bytes());
}

TEST(Digest, Sm3GivesTheStandardsExamples) {
  EXPECT_EQ(hex(Algorithm::sm3, "abc"),
            "66c7f0f462eeedd9d1f2d46bdc10e4e24167c4875cf2f7a2297da02b8f4ba8e0");
  std::string block;
  while (block.size() < 64) {
    block += "abcd";
  }
  EXPECT_EQ(hex(Algorithm::sm3, block),
            "debe9ff92275b8a138604889c18e5a4d6fdb70e5387e5765293dcba39c0c5732");
}

TEST(Digest, HmacGivesTheValuesOfRfc4231) {
  EXPECT_EQ(hex(Algorithm::hmac_sha256, "Hi There", std::string(20, '\x0b')),
            "b0344c61d8db38535ca8afceaf0bf12b881dc200c9833da726e9376c2e32cff7");
  EXPECT_EQ(hex(Algorithm::hmac_sha256, "what do ya want for nothing?", "Jefe"),
            "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843");
  EXPECT_EQ(hex(Algorithm::hmac_sha256, std::string(50, '\xdd'), std::string(20, '\xaa')),
            "773ea91e36800e46854db8ebd09181a72959098b3ef8c122d9635514ced565fe");
  EXPECT_EQ(hex(Algorithm::hmac_sha256, std::string(50, '\xcd'),
                Digest::from_hex("0102030405060708090a0b0c0d0e0f10111213141516171819").bytes()),
            "82558a389a443c0ea4cc819899f2083a85f0faa3e578f8077a2e3ff46729665b");
  EXPECT_EQ(hex(Algorithm::hmac_sha256, "Test Using Larger Than Block-Size Key - Hash Key First",
                std::string(131, '\xaa')),
            "60e431591ee0b67f0d8a26aacbf5b77f8e0bc6213728c5140546040f0ee37f54");
  EXPECT_EQ(hex(Algorithm::hmac_sha256,
                "This is a test using a larger than block-size key and a larger than block-size "
                "data. The key needs to be hashed before being used by the HMAC algorithm.",
                std::string(131, '\xaa')),
            "9b09ffa71b942fcb27635fbcd5b0e944bfdc63644f0713938a7f51535c3a35e2");
  EXPECT_EQ(
      hex(Algorithm::hmac_sha256, "Test With Truncation", std::string(20, '\x0c')).substr(0, 32),
      "a3b6167473100ee06e0c796c2955552b");
  EXPECT_EQ(hex(Algorithm::hmac_sha512, "what do ya want for nothing?", "Jefe"),
            "164b7a7bfcf819e2e395fbe73b56e0a387bd64222e831fd610270cd7ea2505549758bf75c05a994a6d034f"
            "65f8f0e6fdcaeab1a34d4a6b4b636e070a38bce737");
}

TEST(Digest, HmacIsOpenSslsForEveryHashAndKeyLength) {
  const std::string text = "what is signed";
  for (const Algorithm algorithm :
       {Algorithm::hmac_md5, Algorithm::hmac_sha1, Algorithm::hmac_sha256, Algorithm::hmac_sha512,
        Algorithm::hmac_sm3}) {
    const std::string hash(to_string(algorithm).substr(5));
    for (std::string key; key.size() < 140; key += static_cast<char>(key.size() * 7)) {
      Digest theirs;
      ASSERT_NE(EVP_Q_mac(nullptr, "HMAC", nullptr, hash.c_str(), nullptr, key.data(), key.size(),
                          reinterpret_cast<const unsigned char*>(text.data()), text.size(),
                          reinterpret_cast<unsigned char*>(theirs.storage.data()),
                          theirs.storage.size(), &theirs.size),
                nullptr);
      ASSERT_EQ(hex(algorithm, text, key), to_hex(theirs.bytes())) << hash << ' ' << key.size();
    }
  }
}

TEST(Digest, AHashThatOpenSslWithholdsGivesNothing) {
  Hasher hasher("no such hash");
  EXPECT_EQ(hasher.hash("text", {}).size, 0U);
  EXPECT_EQ(hasher.hmac("key", {}).size, 0U);
}

TEST(Digest, AnEmptyKeyDoesNotReuseThePreviousOne) {
  const std::string keyed = hex(Algorithm::hmac_sha256, "text", "key");
  EXPECT_NE(hex(Algorithm::hmac_sha256, "text"), keyed);
}

TEST(Digest, OnlyTheWholeValueMatches) {
  const Digest whole = Digest::from_hex("00ff");
  EXPECT_TRUE(whole.matches(Digest::from_hex("00FF")));
  for (const char* other : {"00", "00ff00", "00f", "00fg", ""}) {
    EXPECT_FALSE(whole.matches(Digest::from_hex(other))) << other;
  }
  EXPECT_FALSE(Digest().matches(Digest()));
}

TEST(Digest, AlgorithmNamesAreReadInTheirUsualSpellings) {
  EXPECT_EQ(parse_algorithm("SHA-256"), Algorithm::sha256);
  EXPECT_EQ(parse_algorithm("HmacSHA256"), Algorithm::hmac_sha256);
  EXPECT_EQ(parse_algorithm("sha"), std::nullopt);
}

}  // namespace
}  // namespace saltgate
