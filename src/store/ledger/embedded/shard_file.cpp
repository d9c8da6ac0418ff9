#include "store/ledger/embedded/shard_file.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

namespace saltgate::store::embedded {
namespace {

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
