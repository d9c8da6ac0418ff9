#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "monitor/masking.hpp"
#include "monitor/monitor.hpp"
#include "monitor/recorder.hpp"

namespace saltgate::monitor {

/// A refused request, without its credential headers. The worker only copies it; masking and
/// diagnosis are left until someone looks.
class KeptRefusal {
 public:
  static constexpr std::size_t kMostHeadBytes = std::size_t{8} * 1024;
  static constexpr std::size_t kMostBodyBytes = std::size_t{16} * 1024;

  KeptRefusal(const SeenRefusal& seen, std::size_t source_hash, std::size_t kind_hash);
  KeptRefusal(const KeptRefusal&) = default;
  KeptRefusal& operator=(const KeptRefusal&) = delete;

  /// Notes where the request holds the secrets of `directory`, which must be its own, and makes
  /// `summary` fit to show. It comes before `explain`, and before the directory is let go.
  void mask(const SecretFinder& secrets);
  [[nodiscard]] bool masked() const { return masked_; }
  [[nodiscard]] ExplainedRefusal explain(const Directory& in_force, Millis now) const;

  RefusedCall summary;
  /// The one that judged it; null once another has taken its place.
  std::shared_ptr<const Directory> directory;
  std::size_t source;
  std::size_t kind;
  std::chrono::steady_clock::time_point kept_at = std::chrono::steady_clock::now();

 private:
  /// A part of `text_`.
  struct Span {
    std::size_t start = 0;
    std::size_t size = 0;
  };
  struct Hidden {
    Span value;
    /// Set for a password alone.
    std::string name;
  };

  Span write(std::string_view part, std::size_t limit);
  void hide(std::string_view value, std::string_view password_name = {});
  void hide_fields(std::string_view text);
  [[nodiscard]] std::string_view at(Span span) const;
  /// Of the hidden values that are at least so long.
  [[nodiscard]] CopyFinder find_hidden(std::size_t shortest) const;
  [[nodiscard]] std::string shown_request() const;
  [[nodiscard]] std::string shown(std::string_view text, bool is_signed_text = false) const;
  [[nodiscard]] explain::Diagnosis diagnose(const Directory& judge, Millis now) const;

  LocalizedRefusal refusal_;
  /// The request as HTTP.
  std::string text_;
  Span method_;
  Span target_;
  std::vector<std::pair<Span, Span>> headers_;
  Span body_;
  std::string removed_headers_;
  bool head_cut_ = false;
  bool body_cut_ = false;
  bool body_unread_ = false;

  bool masked_ = false;
  bool signature_found_ = false;
  bool too_much_to_hide_ = false;
  std::vector<Hidden> hidden_;
  std::size_t hidden_bytes_ = 0;
};

}  // namespace saltgate::monitor
