#pragma once

#include <curl/curl.h>

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "outbound/fetch.hpp"

namespace saltgate::outbound {

/// One fetch as a libcurl handle.
class Transfer {
 public:
  explicit Transfer(const Fetch& fetch);
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;

  /// Null if the fetch could not be set up in full.
  [[nodiscard]] CURL* handle() const { return handle_.get(); }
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
  static bool add_line(List& list, const std::string& line);
  bool configure_mail(const Mail& mail, Millis deadline);
  bool configure(const Fetch& fetch);

  std::size_t room_;
  bool body_cut_ = false;
  std::string request_body_;
  std::size_t uploaded_ = 0;
  std::string reply_body_;
  /// Set while the mail server's reply is about one.
  std::string recipient_;
  bool logging_in_ = false;
  bool reply_continues_ = false;
  std::vector<std::string> refusals_;
  List headers_;
  List recipients_;
  std::unique_ptr<CURL, Release> handle_{curl_easy_init()};
};

}  // namespace saltgate::outbound
