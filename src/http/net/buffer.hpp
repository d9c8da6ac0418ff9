#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <memory>
#include <span>
#include <string_view>
#include <utility>

namespace saltgate::http {

/// A queue of bytes that keeps its memory from one message to the next.
class Buffer {
 public:
  [[nodiscard]] std::string_view view() const { return {bytes_.get() + begin_, size()}; }
  [[nodiscard]] std::size_t size() const { return end_ - begin_; }
  [[nodiscard]] bool empty() const { return end_ == begin_; }

  [[nodiscard]] std::size_t capacity() const { return capacity_; }

  /// Room for at least `count` more bytes. Earlier views become invalid.
  std::span<char> prepare(std::size_t count) {
    if (capacity_ - end_ < count) {
      make_room(count);
    }
    return {bytes_.get() + end_, capacity_ - end_};
  }
  void commit(std::size_t count) { end_ += count; }

  template <typename... Parts>
  void append(const Parts&... parts) {
    append_views(std::string_view(parts)...);
  }

  /// The bytes stay readable until more are added.
  void consume(std::size_t count) {
    begin_ += count;
    if (empty()) {
      clear();
    }
  }
  void clear() { begin_ = end_ = 0; }

  /// Makes the capacity exactly this, or the size if that is more. Earlier views become invalid.
  void set_capacity(std::size_t capacity) {
    const std::string_view held = view();
    capacity = std::max(capacity, held.size());
    auto bytes = capacity == 0 ? nullptr : std::make_unique_for_overwrite<char[]>(capacity);
    std::copy(held.begin(), held.end(), bytes.get());
    bytes_ = std::move(bytes);
    capacity_ = capacity;
    begin_ = 0;
    end_ = held.size();
  }

  /// Frees the unused part, where that is most of it and little has to be copied.
  void shrink() {
    if (size() < capacity_ / 2 && size() <= kKeptBytes) {
      set_capacity(0);
    }
  }

  /// Empties it, and frees the memory that an unusually large message took.
  void recycle() {
    clear();
    if (capacity_ > kKeptBytes) {
      *this = Buffer();
    }
  }

 private:
  static constexpr std::size_t kSmallestBytes = 1024;
  static constexpr std::size_t kKeptBytes = std::size_t{32} * 1024;

  template <typename... Views>
  void append_views(Views... views) {
    const std::size_t count = (views.size() + ...);
    char* next = prepare(count).data();
    ((next = std::copy(views.begin(), views.end(), next)), ...);
    commit(count);
  }

  [[gnu::noinline]] void make_room(std::size_t count) {
    const std::string_view held = view();
    if (held.size() + count > capacity_) {
      return set_capacity(std::max({held.size() + count, 2 * capacity_, kSmallestBytes}));
    }
    std::memmove(bytes_.get(), held.data(), held.size());
    begin_ = 0;
    end_ = held.size();
  }

  std::unique_ptr<char[]> bytes_;
  std::size_t capacity_ = 0;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
};

}  // namespace saltgate::http
