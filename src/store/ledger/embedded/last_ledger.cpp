#include "store/ledger/embedded/last_ledger.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <fstream>

#include "base/log.hpp"
#include "store/ledger/embedded/folder.hpp"

namespace saltgate::store {
namespace {

constexpr int kVersion = 1;
constexpr const char* kFile = "last-ledger";
constexpr const char* kDraft = "last-ledger.new";

}  // namespace

std::optional<LastLedger> LastLedger::read(const std::filesystem::path& state) {
  std::ifstream file(state / kFile);
  if (!file) {
    return std::nullopt;
  }
  int version = 0;
  LastLedger last;
  file >> version >> last.name >> last.switched >> last.marker;
  return file && version == kVersion && last.switched >= 0 && last.marker >= 0 ? last
                                                                               : LastLedger{};
}

void LastLedger::write(const std::filesystem::path& state) const {
  try {
    const embedded::Folder folder(state);
    const Descriptor draft =
        folder.write(kDraft, fmt::format("{} {} {} {}\n", kVersion, name, switched, marker));
    if (::fsync(draft.get()) != 0 ||
        ::renameat(folder.descriptor(), kDraft, folder.descriptor(), kFile) != 0 ||
        ::fsync(folder.descriptor()) != 0) {
      folder.throw_unusable(kFile, errno);
    }
  } catch (const std::runtime_error& error) {
    log::warn(fmt::format("{} Until then, a change of `redis` may go unnoticed.", error.what()));
  }
}

}  // namespace saltgate::store
