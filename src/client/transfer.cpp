#include "client/transfer.hpp"

#include <curl/curl.h>

#include <array>
#include <memory>
#include <new>
#include <stdexcept>

#include "core/request/headers.hpp"
#include "text/strings.hpp"

namespace saltgate {
namespace {

struct Release {
  void operator()(CURL* handle) const { curl_easy_cleanup(handle); }
  void operator()(curl_slist* list) const { curl_slist_free_all(list); }
};

std::size_t collect(char* bytes, std::size_t /*one*/, std::size_t count, void* body) noexcept {
  try {
    static_cast<std::string*>(body)->append(bytes, count);
    return count;
  } catch (const std::exception&) {
    return 0;
  }
}

std::unique_ptr<curl_slist, Release> header_list(const OutgoingRequest& request) {
  std::unique_ptr<curl_slist, Release> list;
  for (const std::string& line : curl_headers(request)) {
    curl_slist* head = curl_slist_append(list.get(), line.c_str());
    if (head == nullptr) {
      throw std::bad_alloc();
    }
    if (!list) {
      list.reset(head);
    }
  }
  return list;
}

template <typename Value>
void set(CURL* handle, CURLoption option, Value value) {
  if (const CURLcode code = curl_easy_setopt(handle, option, value); code != CURLE_OK) {
    throw std::runtime_error(concat("cannot prepare the call: ", curl_easy_strerror(code)));
  }
}

}  // namespace

bool has_body(const OutgoingRequest& request) {
  return !request.body.empty() || request.method == "POST" || request.method == "PUT" ||
         request.method == "PATCH";
}

std::vector<std::string> curl_headers(const OutgoingRequest& request) {
  std::vector<std::string> lines;
  lines.reserve(request.headers.size() + 1);
  for (const auto& [name, value] : request.headers) {
    lines.push_back(concat(name, ": ", value));
  }
  if (has_body(request) && header_of(request, "Content-Type") == nullptr) {
    lines.emplace_back("Content-Type:");
  }
  return lines;
}

Transfer transfer(const std::string& url, const OutgoingRequest& request, Millis timeout,
                  const std::string& authorities) {
  const auto headers = header_list(request);
  Transfer reply;
  std::array<char, CURL_ERROR_SIZE> detail{};
  const std::unique_ptr<CURL, Release> owner(curl_easy_init());
  CURL* handle = owner.get();

  set(handle, CURLOPT_URL, url.c_str());
  set(handle, CURLOPT_PATH_AS_IS, 1L);
  set(handle, CURLOPT_CUSTOMREQUEST, request.method.c_str());
  set(handle, CURLOPT_NOBODY, request.method == "HEAD" ? 1L : 0L);
  set(handle, CURLOPT_USERAGENT, "saltgate/" SALTGATE_VERSION);
  set(handle, CURLOPT_HTTPHEADER, headers.get());
  if (has_body(request)) {
    set(handle, CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(request.body.size()));
    set(handle, CURLOPT_POSTFIELDS, request.body.data());
  }
  if (!authorities.empty()) {
    set(handle, CURLOPT_CAINFO, authorities.c_str());
    // Not every libcurl has a folder of authorities to forget.
    curl_easy_setopt(handle, CURLOPT_CAPATH, nullptr);
  }
  set(handle, CURLOPT_TIMEOUT_MS, static_cast<long>(timeout));
  set(handle, CURLOPT_NOSIGNAL, 1L);
  set(handle, CURLOPT_ERRORBUFFER, detail.data());
  set(handle, CURLOPT_WRITEFUNCTION, collect);
  set(handle, CURLOPT_WRITEDATA, &reply.body);

  if (const CURLcode code = curl_easy_perform(handle); code != CURLE_OK) {
    throw std::runtime_error(
        concat("the call failed: ", detail[0] != '\0' ? detail.data() : curl_easy_strerror(code),
               code == CURLE_COULDNT_CONNECT ? "; is the gateway running there?" : ""));
  }
  curl_easy_getinfo(handle, CURLINFO_RESPONSE_CODE, &reply.status);
  if (curl_header* refusal = nullptr;
      curl_easy_header(handle, "X-Sign-Error", 0, CURLH_HEADER, -1, &refusal) == CURLHE_OK) {
    reply.refusal = refusal->value;
  }
  return reply;
}

}  // namespace saltgate
