#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/check.hpp"
#include "core/routing/directory.hpp"
#include "core/schemes/recipe.hpp"
#include "explain/capture.hpp"
#include "saltgate/request.hpp"
#include "text/message.hpp"

// Says why a request fails. It does no I/O, uses nothing up, and is safe on any thread.
namespace saltgate::explain {

/// No text holds one of the app's secrets, or a signature. Text is empty where it is not known.
struct Diagnosis : SignatureDiagnosis {
  std::string route;
  std::string app;
  std::string scheme;
  /// The gateway's answer, short of replays and limits. Empty if the request passes.
  Check refusal;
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

  [[nodiscard]] Millis judged_at() const { return arrived.value_or(now); }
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
