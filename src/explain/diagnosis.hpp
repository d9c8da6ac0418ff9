#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/check.hpp"
#include "core/routing/directory.hpp"
#include "explain/capture.hpp"
#include "saltgate/request.hpp"
#include "text/message.hpp"

// Says why a request fails. It does no I/O, uses nothing up, and is safe on any thread.
namespace saltgate::explain {

struct Mistake {
  /// Stable; docs/reference/explain.md lists them.
  std::string id;
  Message cause;
  Message cure;
};

enum class Finding {
  /// The route is open, or the request failed before its signature could be looked at.
  unchecked,
  right,
  /// The mistakes reproduce it.
  explained,
  /// No known mistake, or pair of them, reproduces it.
  unexplained,
  /// The same so far, but the search ran out of work.
  cut_short,
};

/// No text holds one of the app's secrets, or a signature. Text is empty where it is not known.
struct Diagnosis {
  std::string route;
  std::string app;
  std::string scheme;
  /// The gateway's answer, short of replays and limits. Empty if the request passes.
  Check refusal;
  Finding signature = Finding::unchecked;
  std::string algorithm;
  /// With `<secret>` for the secret, and cut short if it is long.
  std::string string_to_sign;
  /// The same, for what the client signed instead.
  std::string client_signed;
  std::vector<Mistake> mistakes;
  /// How far the request's time is ahead of when it was sent; unset if nothing shows when that was.
  std::optional<Millis> clock_offset;
  std::vector<Message> notes;
};

struct Circumstances {
  Millis now = 0;
  /// When the request reached the gateway, if that is known. It is then judged as of that moment.
  std::optional<Millis> arrived;
  /// About how many bytes the search may write and hash.
  std::size_t most_work = std::size_t{128} * 1024 * 1024;
};

Diagnosis diagnose(const Directory& directory, const Request& request,
                   const Circumstances& circumstances);
Diagnosis diagnose(const Directory& directory, const Capture& capture,
                   const Circumstances& circumstances);

std::string_view to_string(Finding finding);
/// The finding as a sentence.
std::string_view describe(Finding finding);

/// One JSON object, on one line.
std::string to_json(const Diagnosis& diagnosis, Language language = Language::en);

}  // namespace saltgate::explain
