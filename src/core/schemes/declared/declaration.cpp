#include "core/schemes/declared/declaration.hpp"

#include <algorithm>
#include <array>

#include "core/schemes/declared/sorted_scheme.hpp"
#include "core/schemes/registry.hpp"
#include "model/validation.hpp"
#include "text/header_names.hpp"

namespace saltgate {
namespace {

using Slot = TextTemplate::Slot;

constexpr std::size_t kLongestName = 64;

bool is_word(std::string_view text, std::string_view punctuation) {
  return text.size() <= kLongestName && is_made_of(text, punctuation);
}

/// Whether HTTP or a proxy gives this header a meaning, drops it or writes it anew.
bool is_reserved_header(std::string_view name) {
  constexpr auto kStarts = std::to_array<std::string_view>(
      {"x-sign-", "content-", "proxy-", "x-forwarded-", "x-original-", "x-http-method"});
  constexpr auto kNames = std::to_array<std::string_view>(
      {"connection", "expect", "forwarded", "host", "keep-alive", "te", "trailer",
       "transfer-encoding", "upgrade", "via", "x-method-override", "x-real-ip", "x-rewrite-url"});
  return reads_like_any(name, kNames) ||
         std::ranges::any_of(kStarts, [&](auto start) { return starts_like(name, start); }) ||
         (starts_like(name, "sign-") && !is_word(name, "-"));
}

void check_name(std::string_view name) {
  require(is_word(name, "-_") && name == to_lower(name),
          "a scheme's name takes up to 64 lower-case letters, digits, '-' and '_'; rename it");
  require(name != kNoScheme && find_scheme(name) == nullptr,
          "a built-in scheme has this name; rename it");
}

void check_fields(const DeclaredScheme& declared, bool in_headers) {
  const DeclaredScheme::Fields& fields = declared.fields;
  require(fields.app.empty() != declared.app.empty(),
          "set either `fields.app`, or `app` if requests do not name their app");
  require(declared.app.empty() || identifier_problem(declared.app).empty(),
          "`app` has a control character or a space at an end; remove it");
  std::vector<std::pair<std::string_view, std::string_view>> named = {
      {"time", fields.time}, {"nonce", fields.nonce}, {"signature", fields.signature}};
  if (!fields.app.empty()) {
    named.emplace_back("app", fields.app);
  }
  for (const auto& [key, name] : named) {
    require(is_word(name, "-_."), "`fields.", key,
            "` must name the field, in up to 64 letters, digits, '-', '_' and '.'");
    require(!in_headers || !is_reserved_header(name), "`fields.", key,
            "` is a header that HTTP or the gateway uses or drops; choose another");
    for (const auto& [other_key, other] : named) {
      require(key == other_key || !(in_headers ? is_same_header(name, other) : name == other),
              "`fields.", key, "` and `fields.", other_key, "` are the same field; rename one");
    }
  }
}

PairStyle style_of(const DeclaredScheme& declared) {
  constexpr std::string_view kName = "{name}";
  constexpr std::string_view kValue = "{value}";
  const std::string& pair = declared.pair;
  const std::size_t value = pair.find(kValue);
  constexpr std::string_view kShape =
      "`pair` must start with {name} and hold {value} once, as \"{name}={value}\" does, and "
      "`join` takes no placeholder";
  require(pair.starts_with(kName) && value != std::string::npos, kShape);
  PairStyle style{.between = pair.substr(kName.size(), value - kName.size()),
                  .after = pair.substr(value + kValue.size()),
                  .join = declared.join};
  require(concat(style.between, style.after, style.join).find_first_of("{}") == std::string::npos,
          kShape);
  style.name_ends = separators_in(style.between);
  style.value_ends = separators_in(style.after + style.join);
  return style;
}

std::vector<Dialect> dialects_of(const DeclaredScheme& declared, const PairStyle* style) {
  const auto with = [&](const PercentEncoder* encoder) {
    return Dialect{.skip = declared.skip, .encoder = encoder, .style = style};
  };
  if (declared.encode == DeclaredScheme::Encode::form) {
    // Java's, which signs; Go's and Python's; PHP's.
    return {with(&kClientEncoders[2]), with(&kClientEncoders[1]), with(&kClientEncoders[3])};
  }
  return {with(declared.encode == DeclaredScheme::Encode::rfc3986 ? &kRfc3986 : nullptr)};
}

void check_hashed(const SortedRule& rule) {
  const TextTemplate& text = rule.text;
  require(!text.parts.empty(), "`template` is missing; give the string to sign, such as ",
          "\"{params}&key={secret}\"");
  require(text.has(Slot::secret) || rule.algorithm >= Algorithm::hmac_md5,
          "the secret is left out of the hash, so anyone could sign; put {secret} in `template`, "
          "or use an hmac- `algorithm`");
  const bool in_pairs = rule.fields_in_params && text.has(Slot::params);
  const std::string_view otherwise =
      rule.in_headers ? "{params} with `fields-in-params: true`" : "{params}";
  require(in_pairs || text.has(Slot::time),
          "the time is left out of the hash, so a request would never expire; put {time} in "
          "`template`, or ",
          otherwise);
  require(in_pairs || text.has(Slot::nonce),
          "the nonce is left out of the hash, so a request could be replayed; put {nonce} in "
          "`template`, or ",
          otherwise);
  require(Boundaries(rule).show_time(),
          "nothing shows where {time} stands, so other digits could pass for it; put a separator "
          "beside it in `template`, or move it to either end");
}

constexpr Dialect kNodeAndJava{.upper_case_hex = true};
constexpr Dialect kNodeWithArrays{.upper_case_hex = true, .joins_arrays = true};
constexpr Dialect kPhp{
    .skip = Dialect::Skip::falsy, .true_as_one = true, .trims_final_ampersands = true};

std::vector<Dialect> one_for_each_encoder() {
  std::vector<Dialect> dialects(kClientEncoders.size());
  for (std::size_t at = 0; at < dialects.size(); ++at) {
    dialects[at].encoder = &kClientEncoders[at];
  }
  return dialects;
}

}  // namespace

SortedRule rule_of(const DeclaredScheme& declared) {
  using BodyParams = DeclaredScheme::BodyParams;
  const bool in_headers = declared.carrier == DeclaredScheme::Carrier::headers;
  check_name(declared.name);
  check_fields(declared, in_headers);
  require(declared.time_unit == 1 || declared.time_unit == kSecond,
          "`time-unit` must be seconds or milliseconds");

  TextTemplate text = TextTemplate::parse(declared.text_template);
  const BodyParams body = declared.body_params.value_or(
      text.has(Slot::params) && !text.has(Slot::body_sha256) ? BodyParams::all : BodyParams::none);
  require(body == BodyParams::none || text.has(Slot::params),
          "`body-params` does nothing without {params} in `template`; remove it");
  const auto style = std::make_shared<const PairStyle>(style_of(declared));
  const DeclaredScheme::Fields& fields = declared.fields;
  SortedRule rule{
      .name = declared.name,
      .fields = {fields.app, fields.time, fields.nonce, fields.signature},
      .time_unit = declared.time_unit,
      .body = body == BodyParams::all ? BodyReading::forms_and_json : BodyReading::forms,
      .text = std::move(text),
      .dialects = dialects_of(declared, style.get()),
      .algorithm = declared.algorithm,
      .base64 = declared.output == DeclaredScheme::Output::base64,
      .in_headers = in_headers,
      .fields_in_params = !in_headers || declared.fields_in_params,
      .body_gives_params = body != BodyParams::none,
      .only_app = declared.app,
      .style = style,
  };
  check_hashed(rule);
  return rule;
}

std::string strictness_problem(const Route& route, std::span<const DeclaredScheme> declared) {
  if (!route.strict.value_or(route.level == Level::high)) {
    return {};
  }
  for (const DeclaredScheme& scheme : declared) {
    if (std::ranges::count(route.schemes, scheme.name) == 0) {
      continue;
    }
    const SortedRule rule = rule_of(scheme);
    if (!rule.text.has(Slot::params) && !rule.text.has(Slot::body_sha256)) {
      return concat("the scheme ", scheme.name,
                    " signs neither {params} nor {body-sha256}, so the route cannot be strict; add "
                    "one to its `template`, or set `strict: false`");
    }
    if (!Boundaries(rule).are_clear()) {
      return concat("under the scheme ", scheme.name,
                    " text can move from one value into the next, so the route cannot be strict; "
                    "give the scheme separators, or set `strict: false`");
    }
  }
  return {};
}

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
