#include "http/wire/parser.hpp"

// Beast asserts, wrongly, that the last chunk never arrives a byte at a time.
#define BOOST_DISABLE_ASSERTS

#include <algorithm>
#include <boost/beast/http/basic_parser.hpp>
#include <boost/beast/http/error.hpp>
#include <boost/beast/http/status.hpp>
#include <cstdint>
#include <limits>

#include "messages/http.hpp"
#include "text/strings.hpp"

namespace saltgate::http {
namespace {

namespace wire = boost::beast::http;
using boost::beast::error_code;
using Text = boost::beast::string_view;

template <bool kIsRequest>
class BeastParser final : public wire::basic_parser<kIsRequest> {
 public:
  explicit BeastParser(Head& head) : head_(head) {
    // The callers keep the limits: Beast's header limit counts each call, not the whole head.
    this->header_limit(std::numeric_limits<std::uint32_t>::max());
    this->body_limit(boost::none);
  }

  error_code take_head(std::string_view text) {
    error_code error;
    this->put(boost::asio::const_buffer(text.data(), text.size()), error);
    head_.chunked = this->chunked();
    if (!error && this->content_length()) {
      head_.content_length = *this->content_length();
    }
    return error;
  }

  Parser::BodyStep take_body(std::string_view input) {
    error_code error;
    part_ = {};
    const std::size_t used =
        this->put(boost::asio::const_buffer(input.data(), input.size()), error);
    return {!error || error == wire::error::need_more, used, part_};
  }

 private:
  void on_request_impl(wire::verb /*verb*/, Text method, Text target, int version,
                       error_code& /*error*/) override {
    head_.method = method;
    head_.target = target;
    head_.http11 = version == 11;
  }

  void on_response_impl(int status, Text reason, int version, error_code& /*error*/) override {
    head_.status = status;
    head_.reason = reason;
    head_.http11 = version == 11;
  }

  void on_field_impl(wire::field /*field*/, Text name, Text value, error_code& /*error*/) override {
    if (!this->is_header_done()) {
      // In place: copying a header that was only just written stalls the processor.
      Header& field = head_.fields.emplace_back();
      field.name = name;
      field.value = value;
      head_.roles.push_back(role_of(name));
    }
  }

  void on_chunk_header_impl(std::uint64_t /*size*/, Text extensions, error_code& error) override {
    // Beast lets a quoted line feed through, where another parser would end the line.
    if (std::any_of(extensions.begin(), extensions.end(),
                    [](char letter) { return is_control(letter) && letter != '\t'; })) {
      error = wire::error::bad_chunk_extension;
    }
  }

  std::size_t on_body_impl(Text part, error_code& /*error*/) override {
    part_ = part;
    return part.size();
  }

  std::size_t on_chunk_body_impl(std::uint64_t /*left*/, Text part, error_code& error) override {
    return on_body_impl(part, error);
  }

  void on_header_impl(error_code& /*error*/) override {}
  void on_body_init_impl(const boost::optional<std::uint64_t>& /*length*/,
                         error_code& /*error*/) override {}
  void on_finish_impl(error_code& /*error*/) override {}

  Head& head_;
  std::string_view part_;
};

Fault fault_of(const error_code& error, const Head& head) {
  if (error == wire::error::bad_transfer_encoding ||
      error == wire::error::multiple_content_length ||
      (error == wire::error::bad_content_length && head.chunked)) {
    return {Failure::ambiguous_request, msg::http_length_given_twice()};
  }
  if (error == wire::error::bad_content_length) {
    return {Failure::malformed_request, msg::http_bad_content_length()};
  }
  return {Failure::malformed_request,
          head.method.empty() ? msg::http_bad_request_line() : msg::http_bad_header()};
}

}  // namespace

struct Parser::Impl {
  auto with_current(const auto& action) { return request ? action(*request) : action(*reply); }

  std::optional<BeastParser<true>> request;
  std::optional<BeastParser<false>> reply;
};

Parser::Parser() : impl_(std::make_unique<Impl>()) {}

Parser::~Parser() = default;

std::optional<Fault> Parser::parse_head(MessageKind kind, std::string_view text, Head& head) {
  if (kind == MessageKind::request) {
    impl_->request.emplace(head);
  } else {
    impl_->request.reset();
    impl_->reply.emplace(head).skip(kind == MessageKind::reply_to_head);
  }
  const error_code error = impl_->with_current([&](auto& parser) {
    const error_code result = parser.take_head(text);
    done_ = parser.is_done();
    ends_at_close_ = parser.need_eof();
    return result;
  });
  return error ? std::optional(fault_of(error, head)) : std::nullopt;
}

Parser::BodyStep Parser::parse_body(std::string_view input) {
  return impl_->with_current([&](auto& parser) {
    const BodyStep step = parser.take_body(input);
    done_ = parser.is_done();
    return step;
  });
}

std::string_view reason_phrase(int status) {
  const wire::status known = wire::int_to_status(static_cast<unsigned>(status));
  return known == wire::status::unknown ? Text() : wire::obsolete_reason(known);
}

}  // namespace saltgate::http
