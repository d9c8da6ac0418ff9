// The input is a byte that says whether to mend the checksum, then patches to an empty shard: each
// is the number of a word (two bytes) and its new value (eight).
#include <array>
#include <cstring>
#include <filesystem>
#include <stdexcept>
#include <string>

#include "store/ledger/embedded/shard.hpp"
#include "support.hpp"

namespace saltgate::fuzz {
namespace {

namespace fs = std::filesystem;
using namespace store::embedded;

constexpr std::uint64_t kSeal = 7;
constexpr std::size_t kChecksumWord = 4;
constexpr std::size_t kHeaderWords = 10;
constexpr std::size_t kPatchBytes = 10;
using Words = std::array<std::uint64_t, 512>;

struct Scratch {
  Scratch() { require(mkdtemp(path.data()) != nullptr, "mkdtemp"); }
  ~Scratch() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }

  std::string path = (fs::temp_directory_path() / "saltgate-fuzz-XXXXXX").string();
};

std::string patched_shard(std::string_view input) {
  Words words{0x64726168'732d6773, kFormatVersion, kSeal, (Words().size() - kHeaderWords) / 2};
  for (std::size_t at = 1; at + kPatchBytes <= input.size(); at += kPatchBytes) {
    std::uint16_t word = 0;
    std::memcpy(&word, &input[at], sizeof word);
    std::memcpy(&words[word % words.size()], &input[at + sizeof word], sizeof(std::uint64_t));
  }
  if (!input.empty() && input.front() != 0) {
    words[kChecksumWord] = 0;
    for (std::size_t at = kHeaderWords; at < words.size(); at += 2) {
      words[kChecksumWord] +=
          (words[at] + words[at + 1] * 0x9e3779b97f4a7c15) * (at - kHeaderWords + 1);
    }
  }
  return {reinterpret_cast<const char*>(words.data()), sizeof words};
}

}  // namespace

void run(std::string_view input) {
  static const Scratch scratch;
  static const Folder folder(scratch.path);
  folder.write("shard-00", patched_shard(input));
  Occupancy occupancy(1000, 1000);
  std::optional<Shard> shard;
  try {
    shard.emplace(folder, 0, kSeal, occupancy);
  } catch (const std::runtime_error&) {
    return;
  }
  const Entry live = Entry::spent(0x1234'5678'9abc'def0, kNow + kMinute, false, 1);
  shard->make_room(1, kNow);
  if (!shard->has_room(1) || !shard->find(live.fingerprint()).empty()) {
    return;
  }
  shard->put(live);
  occupancy.adjust(live, +1);
  shard->clean(kNow + kSecond);
  shard.emplace(folder, 0, kSeal, occupancy);
  require(!shard->find(live.fingerprint()).empty(), "a file that opens keeps what is added to it");
}

}  // namespace saltgate::fuzz
