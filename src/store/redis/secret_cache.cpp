#include "store/redis/secret_cache.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "base/steady_time.hpp"
#include "store/redis/command.hpp"

namespace saltgate::store::redis {
namespace {

constexpr std::string_view kPrefix = "sign:secretKey:";
constexpr std::size_t kBatch = 1000;
constexpr Millis kPatience = kSecond;
/// Tracking says nothing of SWAPDB, and is late for a key that expires unread.
constexpr Millis kFullReadInterval = kMinute;

std::span<redisReply*> elements_of(const redisReply& reply) {
  return {reply.element, reply.elements};
}

}  // namespace

void SecretCache::follow(const std::vector<App>& apps) {
  std::unordered_map<std::string, Entry> kept(apps.size());
  for (const App& app : apps) {
    if (auto node = entries_.extract(app.code)) {
      kept.insert(std::move(node));
    } else if (const auto [entry, added] = kept.try_emplace(app.code); added) {
      // With no connection it is handed out empty, and the next one reads everything.
      entry->second.seen = !reader_;
      if (reader_) {
        stale_.push_back(app.code);
      }
    }
  }
  entries_ = std::move(kept);
}

bool SecretCache::take_change() {
  return std::exchange(changed_, false);
}

void SecretCache::refresh() {
  try {
    if (!reader_) {
      connect();
    } else if (wants_new_connection()) {
      try {
        connect();
      } catch (const Failure&) {  // NOLINT(bugprone-empty-catch): the old one may still serve.
      }
    }
    if (notices_) {
      collect_notices();
    }
    if (const Millis now = steady_time(); now >= next_full_read_) {
      stale_.clear();
      for (const auto& [code, entry] : entries_) {
        stale_.push_back(code);
      }
      next_full_read_ = now + (is_tracked_and_many() ? kFullReadInterval : kSecond);
    }
    read_stale();
  } catch (const std::exception&) {
    reader_.reset();
    notices_.reset();
    stale_.clear();
    for (auto& [code, entry] : entries_) {
      entry.seen = true;
    }
    throw;
  }
}

bool SecretCache::is_tracked_and_many() const {
  return notices_ && entries_.size() > kBatch;
}

bool SecretCache::wants_new_connection() {
  const Millis age = steady_time() - last_connect_;
  // Each new connection reads everything.
  if (age >= (is_tracked_and_many() ? kFullReadInterval : kConnectionAge)) {
    return true;
  }
  // A demoted server answers reads, however far behind it is. Only a write shows what it is, and
  // this one finds no key to change.
  return age >= kSecond &&
         fault_of(text_of(*reader_->ask(command({"PEXPIRE", "saltgate:v1:absent", "1"})))) ==
             kReadOnly;
}

void SecretCache::connect() {
  last_connect_ = steady_time();
  Connection reader(url_, kPatience);
  // Shows at start whether this user may read secrets.
  reader.call(command({"MGET", kPrefix}));

  // The connection has the notices sent to itself, which works without RESP3.
  Connection notices(url_, kPatience);
  const auto accepts = [&](const std::string& request) {
    return notices.ask(request)->type != REDIS_REPLY_ERROR;
  };
  const Reply id = notices.ask(command({"CLIENT", "ID"}));
  const bool tracked =
      id->type == REDIS_REPLY_INTEGER &&
      accepts(command({"CLIENT", "TRACKING", "ON", "REDIRECT", Decimal(id->integer).text(), "BCAST",
                       "PREFIX", kPrefix})) &&
      accepts(command({"SUBSCRIBE", "__redis__:invalidate"}));
  reader_ = std::move(reader);
  notices_ = tracked ? std::optional(std::move(notices)) : std::nullopt;
  next_full_read_ = 0;
}

// All that was written before the PING is reported before its answer.
void SecretCache::collect_notices() {
  for (Reply reply = notices_->call(command({"PING"}));
       reply->elements == 3 && text_of(*reply->element[0]) == "message";
       reply = notices_->await_reply()) {
    const redisReply& keys = *reply->element[2];
    if (keys.type != REDIS_REPLY_ARRAY) {
      next_full_read_ = 0;  // A flush.
    }
    for (const redisReply* key : elements_of(keys)) {
      if (const std::string_view name = text_of(*key); name.starts_with(kPrefix)) {
        stale_.emplace_back(name.substr(kPrefix.size()));
      }
    }
  }
}

void SecretCache::read_stale() {
  std::erase_if(stale_, [this](const std::string& code) { return !entries_.contains(code); });
  for (std::size_t first = 0; first < stale_.size(); first += kBatch) {
    const auto codes = std::span(stale_).subspan(first, std::min(kBatch, stale_.size() - first));
    std::string request;
    CommandWriter writer(request, 1 + codes.size());
    writer.word("MGET");
    for (const std::string& code : codes) {
      writer.word(kPrefix, code);
    }
    const Reply values = reader_->call(request);
    if (values->elements != codes.size()) {
      throw Failure(kGarbled);
    }
    for (std::size_t index = 0; index < codes.size(); ++index) {
      Entry& entry = entries_.at(codes[index]);
      if (const auto value = text_of(*values->element[index]); value != entry.secret.reveal()) {
        entry.secret = Secret(value);
        changed_ = changed_ || entry.seen;
      }
      entry.seen = true;
    }
  }
  stale_.clear();
}

}  // namespace saltgate::store::redis
