#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <initializer_list>
#include <utility>

#include "monitor/monitor.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::monitor {
namespace {

using Label = std::pair<std::string_view, std::string_view>;

/// A byte that is not UTF-8 would spoil the whole scrape, so it is written as `\xNN`.
void append_label_value(std::string& out, std::string_view text) {
  while (!text.empty()) {
    const std::size_t size = first_code_point(text).size;
    if (size == 0 || is_control(text.front())) {
      append(out, "\\\\x", to_hex(text.substr(0, 1)));
    } else {
      append(out, contains("\\\"", text.front()) ? "\\" : "", text.substr(0, size));
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
}

class Exposition {
 public:
  void family(std::string_view name, std::string_view type, std::string_view help) {
    name_ = concat("saltgate_", name);
    append(text_, "# HELP ", name_, ' ', help, "\n# TYPE ", name_, ' ', type, '\n');
  }

  template <typename Number>
  void sample(Number value, std::initializer_list<Label> labels = {},
              std::string_view suffix = {}) {
    append(text_, name_, suffix);
    char separator = '{';
    for (const auto& [label, text] : labels) {
      append(text_, std::exchange(separator, ','), label, "=\"");
      append_label_value(text_, text);
      text_ += '"';
    }
    text_ += fmt::format("{} {}\n", labels.size() == 0 ? "" : "}", value);
  }

  /// A family of one sample, with no labels.
  void single(std::string_view name, std::string_view type, std::string_view help, auto value) {
    family(name, type, help);
    sample(value);
  }

  std::string take() { return std::move(text_); }

 private:
  std::string name_;
  std::string text_;
};

template <typename Number>
double in_seconds(Number microseconds) {
  return static_cast<double>(microseconds) / 1e6;
}

void write_calls(Exposition& out, std::vector<Reading> readings) {
  out.family("calls_total", "counter",
             "Calls that have ended. The app is set only if its signature held.");
  std::ranges::sort(readings, {}, [](const Reading& reading) { return reading.series->labels(); });
  for (const auto& [series, count] : readings) {
    out.sample(count,
               {{"app", series->app}, {"route", series->route}, {"verdict", series->verdict}});
  }
}

void write_histogram(Exposition& out, const Series& series,
                     const std::array<std::uint64_t, kHistogramSize>& counters) {
  const Label route{"route", series.route};
  const Label result{"result", series.refused ? "refused" : "accepted"};
  std::uint64_t count = 0;
  for (std::size_t bucket = 0; bucket <= kLatencyBounds.size(); ++bucket) {
    count += counters[bucket];
    const std::string bound = bucket < kLatencyBounds.size()
                                  ? fmt::format("{}", in_seconds(kLatencyBounds[bucket]))
                                  : "+Inf";
    out.sample(count, {route, result, {"le", bound}}, "_bucket");
  }
  out.sample(in_seconds(counters.back()), {route, result}, "_sum");
  out.sample(count, {route, result}, "_count");
}

void write_load(Exposition& out, const Health& health) {
  out.single("buffered_bytes", "gauge", "Memory held for requests and replies.",
             health.buffered_bytes.used);
  out.single("buffered_bytes_limit", "gauge", "The most that may be held.",
             health.buffered_bytes.limit);
  out.single("connections", "gauge", "Open client connections, but for the admin listener's.",
             health.connections.used);
  out.single("connections_limit", "gauge", "The most that may be open.", health.connections.limit);
  out.family("shed_total", "counter", "Connections that were closed to make room for others.");
  out.sample(health.buffered_bytes.shed, {{"limit", "buffered-bytes"}});
  out.sample(health.connections.shed, {{"limit", "connections"}});
}

void write_health(Exposition& out, const Health& health) {
  out.family("store_up", "gauge", "Whether the store can be used.");
  for (const Health::Store& store : health.stores) {
    out.sample(store.healthy ? 1 : 0, {{"store", store.name}});
  }
  out.single("snapshot_age_seconds", "gauge",
             "How long ago the apps, routes and grants in force were last known to be current.",
             in_seconds(health.snapshot_age * 1000));
  if (!health.ledger.empty()) {
    out.family("ledger_entries", "gauge", "Nonces, signatures and salts in the state folder.");
    for (const Health::LedgerPool& pool : health.ledger) {
      out.sample(pool.entries, {{"pool", pool.name}});
    }
    out.family("ledger_capacity", "gauge", "The configured room for them.");
    for (const Health::LedgerPool& pool : health.ledger) {
      out.sample(pool.capacity, {{"pool", pool.name}});
    }
  }
  if (!health.certificates.empty()) {
    out.family("certificate_expiry_timestamp_seconds", "gauge",
               "When the certificate that the listener shows stops being valid.");
    for (const Health::Certificate& certificate : health.certificates) {
      out.sample(certificate.expires / kSecond, {{"listener", certificate.listener}});
    }
  }
  out.single("log_lines_dropped_total", "counter", "Access log lines that could not be written.",
             health.dropped_log_lines);
}

}  // namespace

std::string metrics_text(const Monitor& monitor, const Health& health) {
  const std::lock_guard lock(monitor.mutex_);
  Exposition out;
  write_calls(out, monitor.read(monitor.tables_.unauthenticated, &Recorder::unauthenticated));

  out.family("call_duration_seconds", "histogram",
             "From a request's head to the end of its answer, the upstream's time included.");
  for (const Series* series : monitor.tables_.latency.all()) {
    std::array<std::uint64_t, kHistogramSize> counters{};
    for (std::size_t place = 0; place < kHistogramSize; ++place) {
      counters[place] = monitor.sum(&Recorder::latency, series->number * kHistogramSize + place);
    }
    write_histogram(out, *series, counters);
  }

  out.family("refusals_not_kept_total", "counter",
             "Refusals that sampling left out of the list of recent ones.");
  std::uint64_t skipped = 0;
  for (const Recorder& recorder : monitor.recorders_) {
    skipped += recorder.refusals.skipped();
  }
  out.sample(skipped);

  write_load(out, health);
  write_health(out, health);
  return out.take();
}

}  // namespace saltgate::monitor
