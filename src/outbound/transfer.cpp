#include "outbound/transfer.hpp"

#include <algorithm>
#include <cstdlib>
#include <new>
#include <string_view>
#include <utility>

#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::outbound {

Transfer::Transfer(const Fetch& fetch) : room_(fetch.most_bytes), request_body_(fetch.body) {
  if (handle_ && !configure(fetch)) {
    handle_.reset();
  }
}

bool Transfer::add_line(List& list, const std::string& line) {
  // libcurl would send a line break as it is.
  if (line.find_first_of(std::string_view("\r\n\0", 3)) != std::string::npos) {
    return false;
  }
  curl_slist* first = curl_slist_append(list.get(), line.c_str());
  if (!list) {
    list.reset(first);
  }
  return first != nullptr;
}

bool Transfer::configure(const Fetch& fetch) {
  bool ready = std::ranges::all_of(
      fetch.headers, [this](const std::string& line) { return add_line(headers_, line); });
  const auto set = [&](CURLoption option, auto value) {
    ready = ready && curl_easy_setopt(handle(), option, value) == CURLE_OK;
  };
  // libcurl greets a mail server with the URL's path.
  const std::string path = fetch.mail ? concat('/', kRfc3986.encode(fetch.mail->greeting)) : "";
  set(CURLOPT_URL, (fetch.url + path).c_str());
#if CURL_AT_LEAST_VERSION(7, 87, 0)
  set(CURLOPT_PROTOCOLS_STR, fetch.mail ? "smtp,smtps" : "http,https");
  // Or a slow name server would hold up the thread past the deadline.
  set(CURLOPT_QUICK_EXIT, 1L);
#else
  set(CURLOPT_PROTOCOLS,
      fetch.mail ? long{CURLPROTO_SMTP | CURLPROTO_SMTPS} : long{CURLPROTO_HTTP | CURLPROTO_HTTPS});
#endif
  set(CURLOPT_PROXY, "");
  set(CURLOPT_DISALLOW_USERNAME_IN_URL, 1L);
  if (const char* authorities = std::getenv("SSL_CERT_FILE"); authorities && *authorities != 0) {
    set(CURLOPT_CAINFO, authorities);
  }
  set(CURLOPT_FRESH_CONNECT, fetch.shares_connection ? 0L : 1L);
  set(CURLOPT_FORBID_REUSE, fetch.shares_connection ? 0L : 1L);
  set(CURLOPT_HTTP_VERSION, long{CURL_HTTP_VERSION_1_1});
  set(CURLOPT_USERAGENT, "saltgate/" SALTGATE_VERSION);
  set(CURLOPT_HTTPHEADER, headers_.get());
  set(CURLOPT_TIMEOUT_MS, std::max<long>(fetch.deadline, 1));
  set(CURLOPT_NOSIGNAL, 1L);
  set(CURLOPT_HEADERFUNCTION, on_head);
  set(CURLOPT_HEADERDATA, this);
  set(CURLOPT_WRITEFUNCTION, on_body);
  set(CURLOPT_WRITEDATA, this);
  if (fetch.mail) {
    return ready && configure_mail(*fetch.mail, fetch.deadline);
  }
  if (!request_body_.empty()) {
    set(CURLOPT_POSTFIELDSIZE, static_cast<long>(request_body_.size()));
    set(CURLOPT_POSTFIELDS, request_body_.c_str());
  }
  return ready;
}

bool Transfer::configure_mail(const Mail& mail, Millis deadline) {
  bool ready = std::ranges::all_of(
      mail.to, [this](const std::string& address) { return add_line(recipients_, address); });
  const auto set = [&](CURLoption option, auto value) {
    ready = ready && curl_easy_setopt(handle(), option, value) == CURLE_OK;
  };
  set(CURLOPT_MAIL_FROM, mail.from.c_str());
  set(CURLOPT_MAIL_RCPT, recipients_.get());
#if CURL_AT_LEAST_VERSION(8, 2, 0)
  set(CURLOPT_MAIL_RCPT_ALLOWFAILS, 1L);
#else
  set(CURLOPT_MAIL_RCPT_ALLLOWFAILS, 1L);
#endif
  // Only the trace shows which command a reply answers.
  set(CURLOPT_DEBUGFUNCTION, on_trace);
  set(CURLOPT_DEBUGDATA, this);
  set(CURLOPT_VERBOSE, 1L);
  if (mail.requires_tls || !mail.user.empty()) {
    set(CURLOPT_USE_SSL, long{CURLUSESSL_ALL});
  }
  if (!mail.user.empty()) {
    set(CURLOPT_USERNAME, mail.user.c_str());
    set(CURLOPT_PASSWORD, std::string(mail.password.reveal()).c_str());
  }
  // The wait for an answer to QUIT does not count towards the deadline.
  set(CURLOPT_SERVER_RESPONSE_TIMEOUT, std::max<long>(deadline / kSecond, 1));
  set(CURLOPT_UPLOAD, 1L);
  set(CURLOPT_READFUNCTION, on_upload);
  set(CURLOPT_READDATA, this);
  return ready;
}

std::size_t Transfer::on_upload(char* bytes, std::size_t /*one*/, std::size_t room, void* self) {
  Transfer& transfer = *static_cast<Transfer*>(self);
  const std::size_t count = transfer.request_body_.copy(bytes, room, transfer.uploaded_);
  transfer.uploaded_ += count;
  return count;
}

int Transfer::on_trace(CURL* /*handle*/, curl_infotype type, char* bytes, std::size_t count,
                       void* self) {
  try {
    if (type == CURLINFO_HEADER_OUT) {
      static_cast<Transfer*>(self)->note_command(trim({bytes, count}));
    } else if (type == CURLINFO_HEADER_IN) {
      static_cast<Transfer*>(self)->note_reply(trim({bytes, count}));
    }
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch)
    // Nothing may be thrown through libcurl, and only the log is the poorer.
  }
  return 0;
}

void Transfer::note_command(std::string_view command) {
  constexpr std::string_view kRecipient = "RCPT TO:";
  recipient_ = command.starts_with(kRecipient) ? command.substr(kRecipient.size()) : "";
  logging_in_ = command.starts_with("AUTH") || (logging_in_ && !command.starts_with("MAIL FROM:"));
}

// `room_` bounds what is kept, since these lines pass through `on_head` too.
void Transfer::note_reply(std::string_view line) {
  constexpr std::size_t kCodeSize = 3;
  const bool refuses = line.size() >= kCodeSize && (line[0] == '4' || line[0] == '5');
  const bool continues = refuses && line.substr(kCodeSize).starts_with('-');
  const bool continued = std::exchange(reply_continues_, continues);
  if (!refuses) {
    return;
  }
  if (!continued) {
    refusals_.push_back(recipient_);
  }
  // The answer to a login may repeat it, in any encoding.
  append(refusals_.back(), refusals_.back().empty() ? "" : " ",
         logging_in_ ? line.substr(0, kCodeSize) : line);
}

bool Transfer::admit(std::size_t count) {
  const bool fits = count <= room_;
  room_ -= std::min(room_, count);
  return fits;
}

std::size_t Transfer::on_head(char* /*bytes*/, std::size_t /*one*/, std::size_t count, void* self) {
  return static_cast<Transfer*>(self)->admit(count) ? count : 0;
}

std::size_t Transfer::on_body(char* bytes, std::size_t /*one*/, std::size_t count, void* self) {
  Transfer& transfer = *static_cast<Transfer*>(self);
  transfer.body_cut_ = !transfer.admit(count);
  if (!transfer.body_cut_ && !transfer.request_body_.empty()) {
    transfer.reply_body_.append(bytes, count);
  }
  return transfer.body_cut_ ? 0 : count;
}

Answer Transfer::answer(CURLcode result) const {
  if (result != CURLE_OK && !body_cut_) {
    return {.failure = result == CURLE_WRITE_ERROR ? "The reply's head is too long"
                                                   : curl_easy_strerror(result),
            .refusals = refusals_};
  }
  long status = 0;
  curl_easy_getinfo(handle(), CURLINFO_RESPONSE_CODE, &status);
  return status < 200
             ? Answer{.failure = "The reply has no final status"}
             : Answer{
                   .status = static_cast<int>(status), .body = reply_body_, .refusals = refusals_};
}

}  // namespace saltgate::outbound
