#pragma once

#include <cstdint>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

namespace saltgate::cli::demo {

/// A status and its JSON body.
struct Answer {
  int status;
  std::string body;
};

Answer failure(int status, std::string_view message);

/// The sample API's data: a few fixed orders and the latest ones placed. Safe between threads.
class Orders {
 public:
  struct Order {
    std::int64_t id;
    std::string item;
    std::int64_t quantity;
    std::string placed_by;
  };

  Orders();

  Answer list();
  Answer find(std::string_view id);
  /// `body` gives `item` and `quantity`, as JSON or as a form.
  Answer place(std::string_view body, std::string_view app);

 private:
  std::mutex mutex_;
  std::vector<Order> orders_;
};

}  // namespace saltgate::cli::demo
