// The input's first byte chooses requests or replies, and the size of the pieces; the rest is sent.
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <string>

#include "http/wire/reader.hpp"
#include "support.hpp"
#include "text/strings.hpp"

namespace saltgate::fuzz {
namespace {

/// Reads messages as a connection does, and writes down the whole ones.
class Receiver final : http::Socket::Owner {
 public:
  explicit Receiver(http::MessageKind message) : message_(message) {
    std::array<int, 2> ends{};
    require(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends.data()) == 0, "socketpair");
    sender_ = Descriptor(ends[0]);
    require(socket_.adopt(Descriptor(ends[1])), "the socket is adopted");
  }

  std::string receive(std::string_view bytes, std::size_t piece) {
    for (std::size_t at = 0; at < bytes.size() && !reader_.fault(); at += piece) {
      const std::string_view part = bytes.substr(at, piece);
      require(write(sender_.get(), part.data(), part.size()) == std::ssize(part), "write");
      poller_.turn(0);
      while (!reader_.fault() && reader_.fill(socket_) == http::Io::moved) {
        while (take_message()) {
        }
      }
    }
    return messages_;
  }

 private:
  void on_ready() override {}

  bool take_message() {
    has_head_ = has_head_ || reader_.take_head(message_, 1024, 16);
    for (std::string_view part; has_head_ && !(part = reader_.take_body()).empty();) {
      body_ += part;
    }
    if (!reader_.done()) {
      return false;
    }
    const http::Head& head = reader_.head();
    append(messages_, head.method, ' ', head.target, ' ', std::to_string(head.status), '\n');
    for (const Header& field : head.fields) {
      require(concat(head.target, field.name, field.value).find_first_of("\r\n\0", 0, 3) ==
                  std::string::npos,
              "nothing that is passed on can start a line");
      append(messages_, field.name, ':', field.value, '\n');
    }
    require(message_ != http::MessageKind::request ||
                (!(head.chunked && head.content_length) &&
                 (head.chunked || body_.size() == head.content_length.value_or(0))),
            "a request's body has one length");
    append(messages_, std::exchange(body_, {}), '\n');
    reader_.next_message();
    has_head_ = false;
    return true;
  }

  http::MessageKind message_;
  http::Poller poller_;
  http::Socket socket_{poller_, *this};
  Descriptor sender_;
  http::Reader reader_;
  bool has_head_ = false;
  std::string body_;
  std::string messages_;
};

}  // namespace

void run(std::string_view input) {
  if (input.size() < 2) {
    return;
  }
  const auto choice = static_cast<unsigned char>(input.front());
  const auto message = choice % 2 == 0 ? http::MessageKind::request : http::MessageKind::reply;
  input.remove_prefix(1);
  require(Receiver(message).receive(input, input.size()) ==
              Receiver(message).receive(input,
                                        std::max<std::size_t>(choice / 2, input.size() / 64 + 1)),
          "how the bytes are cut into packets does not change the messages");
}

}  // namespace saltgate::fuzz
