#include "outbound/transfer.hpp"

#include <algorithm>
#include <cstdlib>
#include <string_view>

namespace saltgate::outbound {

Transfer::Transfer(const Fetch& fetch) : room_(fetch.most_bytes) {
  if (handle_ && !configure(fetch)) {
    handle_.reset();
  }
}

bool Transfer::add_header(const std::string& line) {
  // libcurl would send a line break as it is.
  if (line.find_first_of(std::string_view("\r\n\0", 3)) != std::string::npos) {
    return false;
  }
  curl_slist* first = curl_slist_append(headers_.get(), line.c_str());
  if (!headers_) {
    headers_.reset(first);
  }
  return first != nullptr;
}

bool Transfer::configure(const Fetch& fetch) {
  bool ready = std::ranges::all_of(fetch.headers,
                                   [this](const std::string& line) { return add_header(line); });
  const auto set = [&](CURLoption option, auto value) {
    ready = ready && curl_easy_setopt(handle(), option, value) == CURLE_OK;
  };
  set(CURLOPT_URL, fetch.url.c_str());
#if CURL_AT_LEAST_VERSION(7, 87, 0)
  set(CURLOPT_PROTOCOLS_STR, "http,https");
  // Or a slow name server would hold up the thread past the deadline.
  set(CURLOPT_QUICK_EXIT, 1L);
#else
  set(CURLOPT_PROTOCOLS, long{CURLPROTO_HTTP | CURLPROTO_HTTPS});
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
  return ready;
}

bool Transfer::admit(std::size_t count) {
  const bool fits = count <= room_;
  room_ -= std::min(room_, count);
  return fits;
}

std::size_t Transfer::on_head(char* /*bytes*/, std::size_t /*one*/, std::size_t count, void* self) {
  return static_cast<Transfer*>(self)->admit(count) ? count : 0;
}

std::size_t Transfer::on_body(char* /*bytes*/, std::size_t /*one*/, std::size_t count, void* self) {
  Transfer& transfer = *static_cast<Transfer*>(self);
  transfer.body_cut_ = !transfer.admit(count);
  return transfer.body_cut_ ? 0 : count;
}

Answer Transfer::answer(CURLcode result) const {
  if (result != CURLE_OK && !body_cut_) {
    return {.failure = result == CURLE_WRITE_ERROR ? "The reply's head is too long"
                                                   : curl_easy_strerror(result)};
  }
  long status = 0;
  curl_easy_getinfo(handle(), CURLINFO_RESPONSE_CODE, &status);
  return status < 200 ? Answer{.failure = "The reply has no final status"}
                      : Answer{.status = static_cast<int>(status)};
}

}  // namespace saltgate::outbound
