#pragma once

#include <string_view>

// Tells systemd how the service stands, as sd_notify(3) describes. Without $NOTIFY_SOCKET these do
// nothing.
namespace saltgate::cli {

/// After the start and after each reload. `status` is one line, for `systemctl status`.
void notify_ready(std::string_view status);
void notify_reloading();
void notify_stopping();

}  // namespace saltgate::cli
