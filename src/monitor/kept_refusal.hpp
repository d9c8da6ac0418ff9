#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "explain/diagnosis.hpp"
#include "monitor/masking.hpp"
#include "monitor/recorder.hpp"

namespace saltgate::monitor {

/// Safe to show to an operator, but a client's own text: `method`, `path` and `cause` hold any
/// bytes.
struct RefusedCall {
  std::uint64_t id = 0;
  Millis time = 0;
  std::string address;
  /// The app that it named, if the directory has it.
  std::string app;
  std::string route;
  std::string method;
  std::string path;
  std::string error;
  int status = 0;
  Message cause;
};

struct ExplainedRefusal {
  RefusedCall call;
  /// As HTTP, with whatever is confidential masked.
  std::string request;
  /// Unset if the request's head could not be read or kept whole.
  std::optional<explain::Diagnosis> diagnosis;
};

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
  [[nodiscard]] std::string shown(std::string_view text, bool is_string_to_sign = false) const;
  [[nodiscard]] explain::Diagnosis diagnose(const Directory& rules, Millis now) const;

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

/// The refusals that can still be looked at. When it is full, whoever has the most there gives way.
/// For one thread at a time.
class RecentRefusals {
 public:
  static constexpr std::size_t kRoom = 256;

  void add(std::vector<std::shared_ptr<KeptRefusal>> batch);
  /// Newest first.
  std::vector<RefusedCall> list();
  /// A masked copy.
  std::optional<KeptRefusal> find(std::uint64_t id);

 private:
  void make_room();
  void mask(KeptRefusal& kept);

  /// Oldest first.
  std::vector<std::shared_ptr<KeptRefusal>> kept_;
  std::uint64_t last_id_ = 0;
  /// The finder is for this directory.
  std::shared_ptr<const Directory> searched_;
  std::optional<SecretFinder> secrets_;
};

}  // namespace saltgate::monitor
