#include "core/schemes/declared/presets.hpp"

namespace saltgate {
namespace {

constexpr Dialect kNodeAndJava{.upper_case_hex = true};
constexpr Dialect kNodeWithArrays{.upper_case_hex = true, .joins_arrays = true};
constexpr Dialect kPhp{
    .skip = Dialect::Skip::falsy, .true_as_one = true, .trims_final_ampersands = true};

// None leaves '+', '%', '&' or '=' bare, so no two of them give one text for different values.
constexpr std::array kEncoders = {
    kRfc3986,
    PercentEncoder("-_.~", true),        // Go; Python's quote_plus
    PercentEncoder("-_.*", true),        // Java; Rust's form_urlencoded
    PercentEncoder("-_.", true),         // PHP
    PercentEncoder("-_.~*!'()", false),  // JavaScript's encodeURIComponent
    PercentEncoder("-_.~/", false),      // Python's quote
    PercentEncoder("-_.*!()", true),     // C#'s WebUtility.UrlEncode
    PercentEncoder("", false),
};

std::vector<Dialect> one_for_each_encoder() {
  std::vector<Dialect> dialects;
  dialects.reserve(kEncoders.size());
  for (const PercentEncoder& encoder : kEncoders) {
    dialects.push_back({.encoder = &encoder});
  }
  return dialects;
}

}  // namespace

const SortedScheme& appid_scheme() {
  static const SortedScheme scheme({
      .name = "appid",
      .fields = {.app = "appId", .time = "timestamp", .nonce = "nonce", .signature = "sign"},
      .time_unit = kSecond,
      .body = BodyReading::forms_and_json,
      .text = TextTemplate::parse("{params}{secret}"),
      .dialects = {kNodeAndJava, kPhp},
      .signs_responses = true,
      .array_dialect = kNodeWithArrays,
  });
  return scheme;
}

const SortedScheme& accesskey_scheme() {
  static const SortedScheme scheme({
      .name = "accesskey",
      .fields = {.app = "AccessKeyId",
                 .time = "timestamp",
                 .nonce = "nonce",
                 .signature = "signature",
                 .other_signature = "sign",
                 .channel = "channelId"},
      .text = TextTemplate::parse("{params}&key={secret}"),
      .dialects = one_for_each_encoder(),
  });
  return scheme;
}

}  // namespace saltgate
