#include "store/ledger/embedded/state_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/fs.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <bit>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <string>

#include "base/log.hpp"

namespace saltgate::store::embedded {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t kKeyMagic = 0x79656b'6c2d6773;  // "sg-lkey"

struct KeyFile {
  std::uint64_t magic;
  std::uint64_t version;
  Key key;
};

void make_private_folder(const fs::path& path) {
  if (::mkdir(path.c_str(), 0700) == 0 || errno == EEXIST) {
    return;
  }
  if (errno == ENOENT && path.has_parent_path()) {
    make_private_folder(path.parent_path());
    if (::mkdir(path.c_str(), 0700) == 0 || errno == EEXIST) {
      return;
    }
  }
  throw_unusable(path, errno);
}

Descriptor lock_folder(const fs::path& path) {
  make_private_folder(path);
  const Folder folder(path);
  Descriptor file = folder.open("lock", O_RDWR | O_CREAT);
  if (file && ::flock(file.get(), LOCK_EX | LOCK_NB) == 0) {
    return file;
  }
  if (errno != EWOULDBLOCK) {
    folder.throw_unusable("lock", errno);
  }
  throw std::runtime_error(
      fmt::format("The state folder {} is in use by another saltgate process. Stop that one, or "
                  "give this one its own state-dir.",
                  path.string()));
}

// Btrfs would need new space for each overwrite. Other file systems refuse the flag, harmlessly.
void ask_for_overwriting_in_place(const Folder& folder) {
  int flags = 0;
  if (::ioctl(folder.descriptor(), FS_IOC_GETFLAGS, &flags) == 0) {
    flags |= FS_NOCOW_FL;
    ::ioctl(folder.descriptor(), FS_IOC_SETFLAGS, &flags);
  }
}

// A new ledger is built under another name, so that a half-made one is never taken for damage.
fs::path find_or_create_ledger(const fs::path& state) {
  fs::path ledger = state / "ledger";
  if (::access(ledger.c_str(), F_OK) == 0 || errno != ENOENT) {
    return ledger;
  }
  const fs::path draft = state / "ledger.new";
  make_private_folder(draft);
  const Folder folder(draft);
  ask_for_overwriting_in_place(folder);

  const KeyFile content{kKeyMagic, kFormatVersion, Fingerprinter::random_key()};
  const auto bytes = std::bit_cast<std::array<char, sizeof content>>(content);
  const Descriptor key_file = folder.write("key", {bytes.data(), bytes.size()});
  if (::fsync(key_file.get()) != 0) {
    folder.throw_unusable("key", errno);
  }
  const Fingerprinter fingerprinter(content.key);
  for (std::size_t number = 0; number < kShardCount; ++number) {
    Shard::create(folder, number, fingerprinter.seal(number), std::nullopt);
  }
  if (::rename(draft.c_str(), ledger.c_str()) != 0) {
    throw_unusable(ledger, errno);
  }
  return ledger;
}

Key read_key(const Folder& folder) {
  const std::string bytes = folder.read("key");
  KeyFile content{};
  std::memcpy(&content, bytes.data(), std::min(bytes.size(), sizeof content));
  if (content.magic != kKeyMagic) {
    folder.throw_damaged("key", "it is missing or holds no key");
  }
  folder.check_version("key", content.version);
  if (bytes.size() != sizeof content) {
    folder.throw_damaged("key", "it has the wrong size");
  }
  return content.key;
}

/// Changes whenever the machine starts. Empty if the system does not tell.
std::string boot_id() {
  std::string id;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id;
}

}  // namespace

StateFolder::StateFolder(const EmbeddedOptions& options)
    : lock(lock_folder(options.folder)),
      folder(find_or_create_ledger(options.folder)),
      fingerprinter(read_key(folder)),
      occupancy(options.nonce_capacity, options.public_capacity) {
  // A power cut leaves files half written, and the gateway has to come back from one unattended.
  // Without a restart of the machine nothing explains damage, and the operator must decide.
  const std::string boot = boot_id();
  const bool rebooted = folder.read("boot") != boot;
  std::size_t wiped = 0;
  for (std::size_t number = 0; number < kShardCount; ++number) {
    const std::uint64_t seal = fingerprinter.seal(number);
    try {
      shards.push_back(std::make_unique<Shard>(folder, number, seal, occupancy));
    } catch (const Damaged&) {
      if (!rebooted) {
        throw;
      }
      Shard::create(folder, number, seal, options.clock());
      shards.push_back(std::make_unique<Shard>(folder, number, seal, occupancy));
      ++wiped;
    }
  }
  if (wiped > 0) {
    log::warn(fmt::format(
        "{} of the ledger's {} files did not survive the machine's restart and begin empty. "
        "Requests signed before now may be refused, and some limits count from zero.",
        wiped, kShardCount));
  }
  if (rebooted) {
    folder.write("boot", boot);
  }
}

}  // namespace saltgate::store::embedded
