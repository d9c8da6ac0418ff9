#pragma once

#include <curl/curl.h>

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "outbound/fetch.hpp"

namespace saltgate::outbound {

/// One fetch as a libcurl handle.
class Transfer {
 public:
  explicit Transfer(Fetch fetch) : fetch_(std::move(fetch)), room_(fetch_.most_bytes) {}
  Transfer(const Transfer&) = delete;

  /// Makes the handle. Null if the fetch could not be set up in full.
  [[nodiscard]] CURL* prepare();
  [[nodiscard]] Answer answer(CURLcode result) const;

 private:
  struct Release {
    void operator()(CURL* handle) const { curl_easy_cleanup(handle); }
    void operator()(curl_slist* list) const { curl_slist_free_all(list); }
  };

  using List = std::unique_ptr<curl_slist, Release>;

  static std::size_t on_head(char* bytes, std::size_t one, std::size_t count, void* self);
  static std::size_t on_body(char* bytes, std::size_t one, std::size_t count, void* self);
  static std::size_t on_upload(char* bytes, std::size_t one, std::size_t room, void* self);
  static int on_trace(CURL* handle, curl_infotype type, char* bytes, std::size_t count, void* self);
  void note_command(std::string_view command);
  void note_reply(std::string_view line);
  bool admit(std::size_t count);
  void set(CURLoption option, auto value) {
    ready_ = ready_ && curl_easy_setopt(handle_.get(), option, value) == CURLE_OK;
  }
  void set_list(CURLoption option, List& list, const std::vector<std::string>& lines);
  void prepare_mail(const Mail& mail);

  Fetch fetch_;
  std::size_t room_;
  /// Every option so far was accepted.
  bool ready_ = true;
  bool body_cut_ = false;
  std::size_t uploaded_ = 0;
  std::string reply_body_;
  /// Set while the mail server's reply is about one.
  std::string recipient_;
  bool logging_in_ = false;
  bool reply_continues_ = false;
  std::vector<std::string> refusals_;
  List headers_;
  List recipients_;
  std::unique_ptr<CURL, Release> handle_;
};

}  // namespace saltgate::outbound
