#include "outbound/transfer.hpp"

#include <algorithm>
#include <cstdlib>
#include <string_view>
#include <utility>

#include "base/memory_reserve.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::outbound {

void Transfer::set_list(CURLoption option, List& list, const std::vector<std::string>& lines) {
  for (const std::string& line : lines) {
    curl_slist* first = curl_slist_append(list.get(), line.c_str());
    if (!list) {
      list.reset(first);
    }
    // libcurl would send a line break as it is.
    ready_ = ready_ && first != nullptr && line.find_first_of("\r\n\0", 0, 3) == std::string::npos;
  }
  set(option, list.get());
}

CURL* Transfer::prepare() {
  handle_.reset(curl_easy_init());
  ready_ = handle_ != nullptr;
  // libcurl greets a mail server with the URL's path.
  const std::string path = fetch_.mail ? concat('/', kRfc3986.encode(fetch_.mail->greeting)) : "";
  set(CURLOPT_URL, (fetch_.url + path).c_str());
#if CURL_AT_LEAST_VERSION(7, 87, 0)
  set(CURLOPT_PROTOCOLS_STR, fetch_.mail ? "smtp,smtps" : "http,https");
  // Or a slow name server would hold up the thread past the deadline.
  set(CURLOPT_QUICK_EXIT, 1L);
#else
  set(CURLOPT_PROTOCOLS, fetch_.mail ? long{CURLPROTO_SMTP | CURLPROTO_SMTPS}
                                     : long{CURLPROTO_HTTP | CURLPROTO_HTTPS});
#endif
  set(CURLOPT_PROXY, "");
  set(CURLOPT_DISALLOW_USERNAME_IN_URL, 1L);
  if (const char* authorities = std::getenv("SSL_CERT_FILE"); authorities && *authorities != 0) {
    set(CURLOPT_CAINFO, authorities);
  }
  set(CURLOPT_FRESH_CONNECT, fetch_.shares_connection ? 0L : 1L);
  set(CURLOPT_FORBID_REUSE, fetch_.shares_connection ? 0L : 1L);
  set(CURLOPT_HTTP_VERSION, long{CURL_HTTP_VERSION_1_1});
  set(CURLOPT_USERAGENT, "saltgate/" SALTGATE_VERSION);
  set_list(CURLOPT_HTTPHEADER, headers_, fetch_.headers);
  set(CURLOPT_TIMEOUT_MS, std::max<long>(fetch_.deadline, 1));
  set(CURLOPT_NOSIGNAL, 1L);
  set(CURLOPT_HEADERFUNCTION, on_head);
  set(CURLOPT_HEADERDATA, this);
  set(CURLOPT_WRITEFUNCTION, on_body);
  set(CURLOPT_WRITEDATA, this);
  if (fetch_.mail) {
    prepare_mail(*fetch_.mail);
  } else if (!fetch_.body.empty()) {
    set(CURLOPT_POSTFIELDSIZE, static_cast<long>(fetch_.body.size()));
    set(CURLOPT_POSTFIELDS, fetch_.body.c_str());
  }
  return ready_ ? handle_.get() : nullptr;
}

void Transfer::prepare_mail(const Mail& mail) {
  set(CURLOPT_MAIL_FROM, mail.from.c_str());
  set_list(CURLOPT_MAIL_RCPT, recipients_, mail.to);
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
  set(CURLOPT_SERVER_RESPONSE_TIMEOUT, std::max<long>(fetch_.deadline / kSecond, 1));
  set(CURLOPT_UPLOAD, 1L);
  set(CURLOPT_READFUNCTION, on_upload);
  set(CURLOPT_READDATA, this);
}

std::size_t Transfer::on_upload(char* bytes, std::size_t /*one*/, std::size_t room, void* self) {
  Transfer& transfer = *static_cast<Transfer*>(self);
  const std::size_t count = transfer.fetch_.body.copy(bytes, room, transfer.uploaded_);
  transfer.uploaded_ += count;
  return count;
}

int Transfer::on_trace(CURL* /*handle*/, curl_infotype type, char* bytes, std::size_t count,
                       void* self) {
  // Nothing may be thrown through libcurl.
  run_despite_no_memory([&] {
    if (type == CURLINFO_HEADER_OUT) {
      static_cast<Transfer*>(self)->note_command(trim({bytes, count}));
    } else if (type == CURLINFO_HEADER_IN) {
      static_cast<Transfer*>(self)->note_reply(trim({bytes, count}));
    }
  });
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
  if (!transfer.body_cut_ && !transfer.fetch_.body.empty()) {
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
  curl_easy_getinfo(handle_.get(), CURLINFO_RESPONSE_CODE, &status);
  if (status < 200) {
    return {.failure = "The reply has no final status"};
  }
  return {.status = static_cast<int>(status), .body = reply_body_, .refusals = refusals_};
}

}  // namespace saltgate::outbound
