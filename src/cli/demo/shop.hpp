#pragma once

#include <memory>
#include <optional>
#include <string_view>

namespace saltgate::http {
class Server;
}

namespace saltgate::cli::demo {

/// The service that the demo protects: the orders API and the page, on a free loopback port.
/// Like any upstream, it knows nothing of signatures and learns the caller from `X-Sign-App`.
std::unique_ptr<http::Server> start_shop();

/// The bytes of a file of page/, which the build compiles in; nothing for an unknown name.
std::optional<std::string_view> page_file(std::string_view name);

}  // namespace saltgate::cli::demo
