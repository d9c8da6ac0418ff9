#include "store/ledger/embedded/folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

namespace saltgate::store::embedded {
namespace {

constexpr std::string_view kPriceOfRemoval =
    "The limits then count from zero, and a request used before can be replayed until it expires.";

}  // namespace

Folder::Folder(std::filesystem::path path)
    : path_(std::move(path)),
      descriptor_(::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  if (!descriptor_) {
    embedded::throw_unusable(path_, errno);
  }
}

Descriptor Folder::open(const std::string& name, int flags) const {
  return Descriptor(::openat(descriptor(), name.c_str(), flags | O_CLOEXEC | O_NOFOLLOW, 0600));
}

std::string Folder::read(const std::string& name) const {
  const Descriptor file = open(name, O_RDONLY);
  if (!file && errno == ENOENT) {
    return {};
  }
  std::array<char, 256> buffer{};
  const ssize_t size = file ? ::read(file.get(), buffer.data(), buffer.size()) : -1;
  if (size < 0) {
    throw_unusable(name, errno);
  }
  return {buffer.data(), static_cast<std::size_t>(size)};
}

Descriptor Folder::write(const std::string& name, std::string_view content) const {
  Descriptor file = open(name, O_WRONLY | O_CREAT | O_TRUNC);
  if (!file) {
    throw_unusable(name, errno);
  }
  while (!content.empty()) {
    const ssize_t size = ::write(file.get(), content.data(), content.size());
    if (size < 0) {
      throw_unusable(name, errno);
    }
    content.remove_prefix(static_cast<std::size_t>(size));
  }
  return file;
}

void Folder::throw_damaged(const std::string& name, std::string_view fault) const {
  throw Damaged(fmt::format("The state file {} is damaged: {}. To start afresh, remove {}. {}",
                            (path_ / name).string(), fault, path_.string(), kPriceOfRemoval));
}

void Folder::throw_unusable(const std::string& name, int error) const {
  embedded::throw_unusable(path_ / name, error);
}

void Folder::check_version(const std::string& name, std::uint64_t version) const {
  if (version > kFormatVersion) {
    throw std::runtime_error(fmt::format(
        "The state file {} has format version {}, and this release reads only version {}. Run the "
        "newer release that wrote it, or remove {}. {}",
        (path_ / name).string(), version, kFormatVersion, path_.string(), kPriceOfRemoval));
  }
  if (version != kFormatVersion) {
    throw_damaged(name, "it has no format version");
  }
}

void throw_unusable(const std::filesystem::path& path, int error) {
  throw std::runtime_error(
      fmt::format("Cannot keep state in {}: {}. Set state-dir to a folder that this user may "
                  "write to, on a local disk with free space.",
                  path.string(), std::generic_category().message(error)));
}

}  // namespace saltgate::store::embedded
