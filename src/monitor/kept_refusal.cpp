#include "monitor/kept_refusal.hpp"

#include <algorithm>
#include <unordered_map>

#include "core/request/body_type.hpp"
#include "core/verify/verifier.hpp"
#include "messages/monitor.hpp"
#include "monitor/confidential_fields.hpp"
#include "text/strings.hpp"

namespace saltgate::monitor {
namespace {

constexpr std::size_t kLongestMethod = 20;
constexpr std::size_t kLongestPath = 256;
constexpr std::size_t kLongestMessage = 1024;
constexpr std::size_t kLongestName = 64;
constexpr std::size_t kMostHeaders = 100;
constexpr std::size_t kMostHidden = 100;
/// Hidden values may overlap, but together be only so many times as long as the request.
constexpr std::size_t kMostOverlap = 4;
/// A shorter value that recurs elsewhere in the request does so by chance.
constexpr std::size_t kShortestCopy = 8;

}  // namespace

KeptRefusal::KeptRefusal(const SeenRefusal& seen, std::size_t source_hash, std::size_t kind_hash)
    : summary{.time = seen.time,
              .address = std::string(seen.address),
              .app = std::string(seen.app),
              .route = std::string(seen.route),
              .error = std::string(to_string(seen.refusal.error)),
              .status = seen.refusal.status},
      directory(seen.directory),
      source(source_hash),
      kind(kind_hash),
      refusal_(seen.refusal),
      body_unread_(seen.request.body_unread) {
  for (Message* message : {&refusal_.message, &refusal_.cause}) {
    message->edit([](std::string_view text) { return shorten(text, kLongestMessage); });
  }
  const Request& request = seen.request;
  if (request.method.empty()) {
    head_cut_ = true;
    return;
  }
  method_ = write(request.method, kMostHeadBytes);
  text_ += ' ';
  target_ = write(request.target, kMostHeadBytes);
  text_ += head_cut_ ? "\r\n" : " HTTP/1.1\r\n";
  for (const Header& header : request.headers) {
    if (is_credential_header(header.name)) {
      if (removed_headers_.size() < kLongestMessage) {
        append(removed_headers_, removed_headers_.empty() ? "" : ", ",
               shorten(header.name, kLongestName));
      }
    } else if (head_cut_ || headers_.size() == kMostHeaders) {
      head_cut_ = true;
    } else {
      const Span name = write(header.name, kMostHeadBytes);
      text_ += ": ";
      headers_.emplace_back(name, write(header.value, kMostHeadBytes));
      text_ += "\r\n";
    }
  }
  text_ += "\r\n";
  body_cut_ = request.body.size() > kMostBodyBytes;
  body_ = {text_.size(), std::min(request.body.size(), kMostBodyBytes)};
  text_ += request.body.substr(0, body_.size);
  text_.shrink_to_fit();
}

KeptRefusal::Span KeptRefusal::write(std::string_view part, std::size_t limit) {
  const Span span{text_.size(), std::min(part.size(), limit - std::min(limit, text_.size()))};
  text_ += part.substr(0, span.size);
  if (span.size < part.size()) {
    head_cut_ = true;
    text_ += "...";
  }
  return span;
}

std::string_view KeptRefusal::at(Span span) const {
  return std::string_view(text_).substr(span.start, span.size);
}

void KeptRefusal::hide(std::string_view value, std::string_view password_name) {
  if (too_much_to_hide_) {
    return;
  }
  const Span span{static_cast<std::size_t>(value.data() - text_.data()), value.size()};
  const bool known = std::ranges::any_of(hidden_, [&](const Hidden& hidden) {
    return hidden.value.start == span.start && hidden.value.size == span.size;
  });
  if (hidden_.size() == kMostHidden || hidden_bytes_ > kMostOverlap * text_.size()) {
    too_much_to_hide_ = true;
  } else if (!known && !value.empty()) {
    hidden_.push_back({span, std::string(password_name.substr(0, kLongestName))});
    hidden_bytes_ += span.size;
  }
}

void KeptRefusal::hide_fields(std::string_view text) {
  for (const auto& field : find_confidential_fields(text, directory->policy().schemes)) {
    signature_found_ |= field.signs;
    too_much_to_hide_ |= field.name.empty();
    hide(field.value, field.signs ? std::string_view() : field.name);
  }
}

void KeptRefusal::mask(const SecretFinder& secrets) {
  hide_fields(at(target_));
  for (const auto& [name, value] : headers_) {
    if (names_signature(at(name), directory->policy().schemes)) {
      signature_found_ = true;
      hide(at(value));
    } else if (!equals_ignoring_case(at(name), "Signature-Input")) {
      hide_fields(at(value));
    }
  }
  hide_fields(at(body_));
  for (const std::string_view secret : secrets.find(text_)) {
    hide(secret);
  }
  // These may quote a part of the request that was not kept.
  const auto masked = [&](std::string_view text) {
    Masking masking(text);
    for (const std::string_view secret : secrets.find(text)) {
      masking.hide(secret);
    }
    return masking.shown();
  };
  refusal_.message.edit(masked);
  refusal_.cause.edit(masked);
  removed_headers_ = masked(removed_headers_);

  const std::string request = shown_request();
  std::string_view line = std::string_view(request).substr(0, request.find("\r\n"));
  summary.method = shorten(take_until(line, ' '), kLongestMethod);
  summary.path = shorten(line.substr(0, line.find_first_of("? ")), kLongestPath);
  summary.cause = refusal_.reason();
  summary.cause.edit([this](std::string_view text) { return shown(text); });
  masked_ = true;
}

CopyFinder KeptRefusal::find_hidden(std::size_t shortest) const {
  std::vector<std::string_view> values;
  for (const Hidden& hidden : hidden_) {
    if (hidden.value.size >= shortest) {
      values.push_back(at(hidden.value));
    }
  }
  return CopyFinder(values);
}

std::string KeptRefusal::shown_request() const {
  if (too_much_to_hide_) {
    return std::string(kMask);
  }
  Masking masking(text_);
  for (const Hidden& hidden : hidden_) {
    masking.hide(at(hidden.value));
  }
  CopyFinder copies = find_hidden(kShortestCopy);
  masking.hide_copies(copies);
  if (!signature_found_ || refusal_.error == Error::missing_field) {
    masking.hide_digests();  // It may be there under a name that nobody expects.
  }
  const bool compressed = std::ranges::any_of(headers_, [&](const auto& header) {
    return equals_ignoring_case(at(header.first), "Content-Encoding") &&
           is_content_coding(at(header.second));
  });
  if (compressed || contains(at(body_), '\0')) {
    masking.hide(at(body_));  // It cannot be searched.
  }
  return masking.shown();
}

std::string KeptRefusal::shown(std::string_view text, bool is_string_to_sign) const {
  if (text.empty() || too_much_to_hide_) {
    return std::string(text.empty() ? text : kMask);
  }
  Masking masking(text);
  CopyFinder copies = find_hidden(0);
  masking.hide_copies(copies);
  if (is_string_to_sign) {
    const std::vector<bool> found = copies.found();
    const std::string plain = Unescaped(text).text;
    for (std::size_t index = 0; index < hidden_.size(); ++index) {
      // A password whose name is there, but not its value, is spelt in a way that we did not try.
      const std::string& name = hidden_[index].name;
      if (!found[index] && !name.empty() && contains_ignoring_case(plain, name)) {
        return std::string(kMask);
      }
    }
  }
  return masking.shown();
}

explain::Diagnosis KeptRefusal::diagnose(const Directory& rules, Millis now) const {
  std::vector<Header> headers;
  headers.reserve(headers_.size());
  for (const auto& [name, value] : headers_) {
    headers.push_back({at(name), at(value)});
  }
  const Request request{at(method_), at(target_), headers, body_cut_ ? "" : at(body_),
                        body_cut_ || body_unread_};
  if (Verifier verifier; !verifier.route(rules, request) && verifier.verdict().needs_body) {
    return {.route = summary.route, .app = summary.app};
  }
  return explain::diagnose(rules, request, {now, summary.time});
}

ExplainedRefusal KeptRefusal::explain(const Directory& in_force, Millis now) const {
  ExplainedRefusal result{summary, shown_request()};
  if (head_cut_) {
    return result;
  }
  explain::Diagnosis& diagnosis =
      result.diagnosis.emplace(diagnose(directory ? *directory : in_force, now));
  // Only the gateway's own answer knows of replays, limits and the upstream.
  diagnosis.refusal = LocalizedRefusal(refusal_.error, refusal_.message, refusal_.cause);
  const auto masked = [&](std::string_view text) { return shown(text); };
  for (Message* message : {&diagnosis.refusal->message, &diagnosis.refusal->cause}) {
    message->edit(masked);
  }
  diagnosis.string_to_sign = shown(diagnosis.string_to_sign, true);
  diagnosis.client_signed = shown(diagnosis.client_signed, true);
  for (explain::Mistake& mistake : diagnosis.mistakes) {
    mistake.cause.edit(masked);
    mistake.cure.edit(masked);
  }
  std::vector<Message>& notes = diagnosis.notes;
  for (Message& note : notes) {
    note.edit(masked);
  }
  if (body_cut_) {
    notes.push_back(msg::kept_body_cut());
  }
  if (body_unread_) {
    notes.push_back(msg::kept_body_unread());
  }
  if (!removed_headers_.empty()) {
    notes.push_back(msg::kept_without_headers(removed_headers_));
  }
  if (!directory) {
    notes.push_back(msg::kept_under_older_directory());
  }
  return result;
}

void RecentRefusals::add(std::vector<std::shared_ptr<KeptRefusal>> batch) {
  if (batch.empty()) {
    return;
  }
  std::ranges::sort(batch, {}, &KeptRefusal::kept_at);
  for (std::shared_ptr<KeptRefusal>& kept : batch) {
    kept->summary.id = ++last_id_;
    kept_.push_back(std::move(kept));
    if (kept_.size() > kRoom) {
      make_room();
    }
  }
  // A directory can be large, so only the latest is held on to.
  const Directory* latest = kept_.back()->directory.get();
  for (const auto& kept : kept_) {
    if (kept->directory && kept->directory.get() != latest) {
      mask(*kept);
      kept->directory.reset();
    }
  }
  if (searched_.get() != latest) {
    secrets_.reset();
    searched_.reset();
  }
}

// Drops the oldest of the commonest kind from the source that has the most.
void RecentRefusals::make_room() {
  std::unordered_map<std::size_t, std::size_t> of_source;
  std::unordered_map<std::size_t, std::size_t> of_kind;
  for (const auto& kept : kept_) {
    ++of_source[kept->source];
    ++of_kind[kept->source ^ kept->kind];
  }
  kept_.erase(std::ranges::max_element(kept_, {}, [&](const auto& kept) {
    return std::pair(of_source[kept->source], of_kind[kept->source ^ kept->kind]);
  }));
}

void RecentRefusals::mask(KeptRefusal& kept) {
  if (kept.masked()) {
    return;
  }
  if (!secrets_ || searched_.get() != kept.directory.get()) {
    secrets_.emplace(*kept.directory);
    searched_ = kept.directory;
  }
  kept.mask(*secrets_);
}

std::vector<RefusedCall> RecentRefusals::list() {
  std::vector<RefusedCall> calls;
  calls.reserve(kept_.size());
  for (const auto& kept : kept_) {
    mask(*kept);
    calls.push_back(kept->summary);
  }
  std::ranges::reverse(calls);
  return calls;
}

std::optional<KeptRefusal> RecentRefusals::find(std::uint64_t id) {
  for (const auto& kept : kept_) {
    if (kept->summary.id == id) {
      mask(*kept);
      return *kept;
    }
  }
  return std::nullopt;
}

}  // namespace saltgate::monitor
