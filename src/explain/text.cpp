#include "explain/text.hpp"

#include <cstdint>

namespace saltgate::explain {

Transcoder::Transcoder(const char* from, const char* to) {
  if (iconv_t handle = iconv_open(to, from); reinterpret_cast<std::intptr_t>(handle) != -1) {
    handle_ = handle;
  }
}

Transcoder::~Transcoder() {
  if (handle_) {
    iconv_close(*handle_);
  }
}

std::optional<std::string> Transcoder::convert(std::string_view text) {
  constexpr std::size_t kMostGrowth = 4;
  std::string input(text);
  std::string output(text.size() * kMostGrowth, '\0');
  char* from = input.data();
  char* to = output.data();
  std::size_t unread = input.size();
  std::size_t room = output.size();
  if (!handle_ || iconv(*handle_, &from, &unread, &to, &room) != 0) {
    return std::nullopt;
  }
  output.resize(output.size() - room);
  return output;
}

}  // namespace saltgate::explain
