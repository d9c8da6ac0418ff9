#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <vector>

namespace saltgate {

/// Holds one request's decoded text. Views stay valid until `clear`, and a typical request needs
/// no allocation, because the first block is kept.
class TextArena {
 public:
  char* allocate(std::size_t size) {
    if (blocks_.empty() || size > blocks_.back().size() - used_) {
      blocks_.emplace_back(std::max(size, kBlockSize));
      used_ = 0;
    }
    used_ += size;
    return blocks_.back().data() + (used_ - size);
  }

  std::string_view keep(std::string_view text) {
    char* copy = allocate(text.size());
    std::copy(text.begin(), text.end(), copy);
    return {copy, text.size()};
  }

  [[nodiscard]] std::size_t held_bytes() const {
    std::size_t bytes = 0;
    for (const std::vector<char>& block : blocks_) {
      bytes += block.size();
    }
    return bytes;
  }

  void clear() {
    blocks_.resize(!blocks_.empty() && blocks_.front().size() == kBlockSize ? 1 : 0);
    used_ = 0;
  }

 private:
  static constexpr std::size_t kBlockSize = 2048;

  std::vector<std::vector<char>> blocks_;
  std::size_t used_ = 0;
};

}  // namespace saltgate
