#include <fstream>
#include <functional>

#include "store/embedded_fixture.hpp"

namespace saltgate::testing {
namespace {

namespace fs = std::filesystem;
using enum Claim::Kind;
using enum store::Settlement::Result;

void flip_bits(const fs::path& path, std::streamoff offset, int bits = 0x10) {
  std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
  file.seekg(offset);
  const int byte = file.get();
  file.seekp(offset);
  file.put(static_cast<char>(byte ^ bits));
}

class StateFolder : public EmbeddedTest {
 protected:
  [[nodiscard]] fs::path file(const std::string& name) const {
    return options.folder / "ledger" / name;
  }

  void expect_error(const std::vector<std::string>& phrases) {
    try {
      store::open_embedded_ledger(options);
      ADD_FAILURE() << "it opened";
    } catch (const std::runtime_error& error) {
      for (const std::string& phrase : phrases) {
        EXPECT_PRED_FORMAT2(::testing::IsSubstring, phrase, error.what());
      }
    }
  }

  void pretend_reboot() { std::ofstream(file("boot")) << "an earlier boot"; }
};

TEST_F(StateFolder, IsPrivate) {
  options.folder /= "nested/deeper/";
  open();
  ASSERT_EQ(count_nonces(accepted, 0, 20'000), 20'000);
  for (const auto& entry : fs::recursive_directory_iterator(temporary.path)) {
    EXPECT_EQ(entry.status().permissions(), fs::perms(entry.is_directory() ? 0700 : 0600)) << entry;
  }
}

TEST_F(StateFolder, HasOneUserAtATime) {
  open();
  expect_error({options.folder, "in use by another", "state-dir"});
  EXPECT_EQ(client->use_nonce("n"), accepted);
}

TEST_F(StateFolder, SaysWhyItCannotBeMade) {
  std::ofstream(options.folder) << "a file";
  expect_error({options.folder, "Not a directory", "state-dir"});
}

TEST_F(StateFolder, DamageStopsTheStartAndTheCureWorks) {
  const fs::path shard = file("shard-07");
  const std::vector<std::function<void()>> damages{
      [&] { fs::remove(shard); },
      [&] { fs::resize_file(shard, 0); },
      [&] { fs::resize_file(shard, 4096); },
      [&] { fs::resize_file(shard, fs::file_size(shard) + 1); },
      [&] { fs::copy_file(file("shard-08"), shard, fs::copy_options::overwrite_existing); },
      [&] { flip_bits(shard, 0); },
      [&] { flip_bits(shard, 8, 1); },
      [&] { flip_bits(shard, 40); },
      [&] { flip_bits(shard, 53); },
      [&] { flip_bits(shard, 100); },
      [&] { flip_bits(shard, 5000); },
      [&] { fs::remove(file("key")); },
      [&] { fs::resize_file(file("key"), 20); },
      [&] { flip_bits(file("key"), 20); },
  };
  for (std::size_t index = 0; index < damages.size(); ++index) {
    SCOPED_TRACE(index);
    open();
    ASSERT_EQ(count_nonces(accepted, 0, 20'000), 20'000);
    close();
    damages[index]();
    expect_error({"is damaged", "remove " + (options.folder / "ledger").string()});
    fs::remove_all(options.folder / "ledger");
  }
}

TEST_F(StateFolder, NewerFormatIsLeftAlone) {
  open();
  ASSERT_EQ(count_nonces(accepted, 0, 1000), 1000);
  for (const std::string name : {"key", "shard-63"}) {
    close();
    pretend_reboot();
    flip_bits(file(name), 8, 3);
    expect_error({name, "format version 2", "newer release"});
    flip_bits(file(name), 8, 3);
    open();
    EXPECT_EQ(count_nonces(replayed, 0, 1000), 1000);
  }
}

TEST_F(StateFolder, FileTornByAPowerCutRefusesWhatItMayHaveHeld) {
  open();
  ASSERT_EQ(count_nonces(accepted, 0, 5000), 5000);
  close();
  flip_bits(file("shard-07"), 2000);
  pretend_reboot();
  open();
  open();
  EXPECT_GT(count_nonces(forgotten, 0, 5000), 0);
  EXPECT_EQ(count_nonces(accepted, 0, 5000), 0);
  client->now += 1;
  EXPECT_EQ(count_nonces(accepted, 5000, 5000), 5000);
}

TEST_F(StateFolder, Version1StillOpens) {
  fs::copy(SALTGATE_TESTS_DIR "/fixtures/state-v1", options.folder, fs::copy_options::recursive);
  open();
  EXPECT_EQ(count_nonces(replayed, 0, 300), 300);
  EXPECT_EQ(count_nonces(accepted, 300, 300), 300);
  EXPECT_EQ(client->use(use_signature, "spent"), replayed);
  EXPECT_EQ(client->use(use_signature, "issued twice"), accepted);
  EXPECT_EQ(client->use(use_signature, "issued twice"), accepted);
  EXPECT_EQ(client->use(use_signature, "issued twice"), replayed);
  EXPECT_EQ(client->use(use_salt, "issued once"), accepted);
  EXPECT_EQ(client->use(use_salt, "issued once"), salt_used);
  const Quota counted_twice{Quota::Kind::app_day, "shop", 3, kStart + kDay};
  EXPECT_EQ(client->count(counted_twice), accepted);
  EXPECT_EQ(client->count(counted_twice), quota_exceeded);
  client->now = kStart - kHour;
  EXPECT_EQ(client->use_nonce("dropped"), forgotten);
  client->now = kStart + kTtl;
  EXPECT_EQ(client->use_nonce("0"), replayed);
  client->now += 1;
  EXPECT_EQ(client->use_nonce("0"), accepted);
  EXPECT_EQ(client->settle({Claim::within({Window::Kind::nonce, kDay}, kStart, use_nonce, "shop",
                                          "for a minute")}),
            past_former_window);
}

}  // namespace
}  // namespace saltgate::testing
