#include <algorithm>
#include <optional>
#include <utility>

#include "explain/capture_forms.hpp"
#include "explain/text.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::explain {
namespace {

constexpr std::string_view kDataOptions =
    "-d --data --data-ascii --data-binary --data-raw --data-urlencode --json";
constexpr std::string_view kOtherOptionsWithValues =
    "-X --request -H --header --url -F --form -T --upload-file -A --user-agent -b --cookie -e "
    "--referer -u --user -o --output -m --max-time -x --proxy -w --write-out -c --cookie-jar -D "
    "--dump-header -E --cert --key --cacert --connect-timeout --resolve --retry --max-redirs "
    "--noproxy --request-target";

bool takes_value(std::string_view option) {
  return is_among(option, kDataOptions) || is_among(option, kOtherOptionsWithValues);
}

class CurlCommand {
 public:
  void add(std::string_view option, std::string_view value) {
    const bool data = is_among(option, kDataOptions);
    if (is_among(option, "-F --form -T --upload-file") ||
        (data && option != "--data-raw" && value.starts_with('@'))) {
      throw CaptureError(concat("the curl command's body is not in it (", option,
                                "); give the body with --data-raw, or capture raw HTTP"));
    }
    if (data) {
      add_data(option, value);
    } else if (is_among(option, "-H --header")) {
      add_header(value);
    } else if (is_among(option, "-X --request")) {
      method_ = value;
    } else if (is_among(option, "-I --head")) {
      method_ = "HEAD";
    } else if (option == "--url" && request_.target.empty()) {
      request_.target = value;
    }
    data_in_query_ |= is_among(option, "-G --get");
    globs_ &= !is_among(option, "-g --globoff");
  }

  OutgoingRequest finish() && {
    std::string& url = request_.target;
    if (url.empty()) {
      throw CaptureError("the curl command has no URL; copy all of it");
    }
    for (const char bracket : std::string_view(globs_ ? "[]{}" : "")) {
      url = replace_all(url, concat('\\', bracket), concat(bracket));
    }
    if (data_ && data_in_query_) {
      append(url, contains(url, '?') ? '&' : '?', *data_);
    } else if (data_) {
      request_.method = "POST";
      request_.body = std::move(*data_);
      if (!type_.empty()) {
        request_.headers.emplace_back("Content-Type", type_);
      }
      request_.headers.emplace_back("Content-Length", std::to_string(request_.body.size()));
    }
    request_.method = method_.empty() ? request_.method : method_;
    return std::move(request_);
  }

 private:
  void add_data(std::string_view option, std::string_view value) {
    data_ = data_ ? std::move(*data_) + '&' : std::string();
    if (option == "--data-urlencode") {
      const std::size_t name_size = value.find('=') + 1;
      append(*data_, value.substr(0, name_size > 1 ? name_size : 0),
             kRfc3986.encode(value.substr(name_size)));
    } else {
      *data_ += value;
    }
    if (option == "--json" && !type_.empty()) {
      type_ = "application/json";
    }
  }

  /// To curl, "Name;" is an empty header, and "Name:" is none.
  void add_header(std::string_view value) {
    const bool empty = !contains(value, ':');
    const std::string_view name = trim(take_until(value, empty ? ';' : ':'));
    if (equals_ignoring_case(name, "Content-Type")) {
      type_ = {};
    }
    if ((empty || !trim(value).empty()) && !equals_ignoring_case(name, "Content-Length")) {
      request_.headers.emplace_back(name, trim(value));
    }
  }

  OutgoingRequest request_;
  std::string method_;
  std::optional<std::string> data_;
  /// What curl itself would add.
  std::string_view type_ = "application/x-www-form-urlencoded";
  bool data_in_query_ = false;
  bool globs_ = true;
};

}  // namespace

Capture read_curl(std::string_view command) {
  const std::vector<std::string> words = shell_words(command);
  CurlCommand curl;
  for (std::size_t index = 1; index < words.size(); ++index) {
    const std::string_view word = words[index];
    const auto add = [&](std::string_view option, std::string_view attached) {
      if (takes_value(option) && attached.empty()) {
        if (++index == words.size()) {
          throw CaptureError(concat("the curl command ends after ", option, "; copy all of it"));
        }
        attached = words[index];
      }
      curl.add(option, attached);
      return takes_value(option);
    };
    if (word.starts_with("--")) {
      add(word, {});
    } else if (word.starts_with('-')) {
      for (std::size_t at = 1; at < word.size(); ++at) {
        if (add(concat('-', word[at]), word.substr(at + 1))) {
          break;
        }
      }
    } else {
      curl.add("--url", word);
    }
  }
  return {std::move(curl).finish()};
}

}  // namespace saltgate::explain
