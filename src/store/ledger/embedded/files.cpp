#include "store/ledger/embedded/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

namespace saltgate::store::embedded {
namespace {

constexpr std::string_view kPriceOfRemoval =
    "The limits then count from zero, and a request used before can be replayed until it expires.";

constexpr std::uint64_t kMagic = 0x64726168'732d6773;  // "sg-shard"
constexpr std::size_t kBlock = 4096;

std::string draft_name(const std::string& name) {
  return name + ".new";
}

void* map(const Descriptor& file, std::size_t bytes) {
  return ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0);
}

// A store to a page that has no disk block behind it would raise SIGBUS on a full disk.
bool reserve(const Descriptor& file, std::size_t bytes) {
  do {
    errno = ::posix_fallocate(file.get(), 0, static_cast<off_t>(bytes));
  } while (errno == EINTR);
  return errno == 0;
}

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

ShardFile::ShardFile(void* mapping, std::size_t bytes)
    : header_(static_cast<Header*>(mapping), Unmap{bytes}),
      size_((bytes - sizeof(Header)) / sizeof(Cell)) {}

void ShardFile::Unmap::operator()(Header* header) const {
  ::munmap(header, bytes);
}

ShardFile ShardFile::open(const Folder& folder, const std::string& name, std::uint64_t seal) {
  const Descriptor descriptor = folder.open(name, O_RDWR);
  if (!descriptor && errno == ENOENT) {
    folder.throw_damaged(name, "it is missing");
  }
  struct stat status{};
  if (!descriptor || ::fstat(descriptor.get(), &status) != 0) {
    folder.throw_unusable(name, errno);
  }
  const auto bytes = static_cast<std::size_t>(status.st_size);
  if (bytes < kBlock) {
    folder.throw_damaged(name, "it is cut short");
  }
  // A copy of the folder may have holes where the original had zeros.
  void* mapping = reserve(descriptor, bytes) ? map(descriptor, bytes) : MAP_FAILED;
  if (mapping == MAP_FAILED) {
    folder.throw_unusable(name, errno);
  }

  ShardFile file(mapping, bytes);
  const Header& header = *file.header_;
  if (header.magic != kMagic) {
    folder.throw_damaged(name, "it is not a ledger file");
  }
  folder.check_version(name, header.version);
  if (header.seal != seal) {
    folder.throw_damaged(name, "it does not belong with the key beside it");
  }
  if (header.size != file.size() || bytes % kBlock != 0) {
    folder.throw_damaged(name, "it is not of the size that it states");
  }
  if (header.redo_armed > 1 || header.redo_index >= file.size()) {
    folder.throw_damaged(name, "its header makes no sense");
  }
  if (header.redo_armed != 0) {
    file.redo();
  }
  std::uint64_t checksum = 0;
  for (std::size_t index = 0; index < file.size(); ++index) {
    checksum += weigh(index, file[index]);
  }
  if (checksum != header.checksum) {
    folder.throw_damaged(name, "its checksum is wrong");
  }
  return file;
}

std::optional<ShardFile> ShardFile::draft(const Folder& folder, const std::string& name,
                                          std::uint64_t seal, std::size_t cells) {
  const std::size_t bytes = sizeof(Header) + rounded(cells) * sizeof(Cell);
  const Descriptor descriptor = folder.open(draft_name(name), O_RDWR | O_CREAT | O_TRUNC);
  void* mapping = descriptor && reserve(descriptor, bytes) ? map(descriptor, bytes) : MAP_FAILED;
  if (mapping == MAP_FAILED) {
    discard_draft(folder, name);
    return std::nullopt;
  }
  ShardFile file(mapping, bytes);
  // Cheaper than a fault for each page, and it fails with an error where they would with a signal.
  // Kernels before 5.14 answer EINVAL.
  if (::madvise(mapping, bytes, MADV_POPULATE_WRITE) != 0 && (errno == EFAULT || errno == ENOMEM)) {
    discard_draft(folder, name);
    return std::nullopt;
  }
  *file.header_ = {.magic = kMagic, .version = kFormatVersion, .seal = seal, .size = file.size()};
  return file;
}

bool ShardFile::publish(const Folder& folder, const std::string& name) {
  const std::string from = draft_name(name);
  if (::renameat(folder.descriptor(), from.c_str(), folder.descriptor(), name.c_str()) != 0) {
    discard_draft(folder, name);
    return false;
  }
  return true;
}

void ShardFile::discard_draft(const Folder& folder, const std::string& name) {
  const int earlier_error = errno;
  ::unlinkat(folder.descriptor(), draft_name(name).c_str(), 0);
  errno = earlier_error;
}

std::size_t ShardFile::rounded(std::size_t cells) {
  const std::size_t blocks = (sizeof(Header) + cells * sizeof(Cell) + kBlock - 1) / kBlock;
  return (blocks * kBlock - sizeof(Header)) / sizeof(Cell);
}

}  // namespace saltgate::store::embedded
