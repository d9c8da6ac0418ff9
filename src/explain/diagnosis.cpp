#include "explain/diagnosis.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/schemes/registry.hpp"
#include "core/verify/verifier.hpp"
#include "explain/search.hpp"
#include "explain/spelling.hpp"
#include "messages/diagnosis.hpp"
#include "text/json_writer.hpp"

namespace saltgate::explain {
namespace {

constexpr std::size_t kLongestText = 8192;
/// A client that has swapped its two keys sends its secret as its app, so only the start is shown.
constexpr std::size_t kShownOfUnknownApp = 8;

Inspection start_inspection(const Inspection& routed) {
  return {.directory = routed.directory,
          .request = routed.request,
          .rule = routed.rule,
          .path = routed.path,
          .body_type = routed.body_type};
}

/// A scheme that the route does not take, and whose fields the request has.
const Scheme* foreign_scheme(const Inspection& routed, const SchemeTable& table) {
  const std::vector<std::string>& taken = routed.rule->route.schemes;
  for (const Scheme* scheme : table.all()) {
    Inspection trial = start_inspection(routed);
    if (std::ranges::count(taken, scheme->traits().name) == 0 && !scheme->read(trial)) {
      return scheme;
    }
  }
  return nullptr;
}

Mistake other_scheme(const Scheme& used, const RouteRule& rule) {
  Message wanted = Message::verbatim(rule.schemes.front()->traits().name);
  for (std::size_t at = 1; at < rule.schemes.size(); ++at) {
    const auto join =
        at + 1 == rule.schemes.size() ? msg::scheme_list_ended : msg::scheme_list_continued;
    wanted = join(wanted, rule.schemes[at]->traits().name);
  }
  const std::string& name = used.traits().name;
  return {"other_scheme", msg::mistake_other_scheme(name), msg::cure_other_scheme(wanted, name)};
}

/// A request may hold the secret itself, so it is masked in every text.
void mask_secret(Diagnosis& diagnosis, std::string_view secret) {
  const std::string encoded = kRfc3986.encode(secret);
  std::string lower_case = encoded;
  lower_escapes(lower_case);
  for (const std::string& form :
       {std::string(secret), encoded, lower_case, kRfc3986.encode(encoded)}) {
    const auto masked = [&](std::string_view text) { return replace_all(text, form, kSecretMask); };
    diagnosis.string_to_sign = masked(diagnosis.string_to_sign);
    diagnosis.client_signed = masked(diagnosis.client_signed);
    for (Mistake& mistake : diagnosis.mistakes) {
      mistake.cause.edit(masked);
      mistake.cure.edit(masked);
    }
    if (diagnosis.refusal) {
      diagnosis.refusal->message.edit(masked);
      diagnosis.refusal->cause.edit(masked);
    }
  }
}

void shorten(std::string& text) {
  if (text.size() > kLongestText) {
    const std::size_t left_out = text.size() - kLongestText;
    text.replace(kLongestText / 2, left_out, concat("<", std::to_string(left_out), " more bytes>"));
  }
}

void diagnose_signature(Inspection& inspection, const Scheme& scheme, const Caller* caller,
                        const Circumstances& circumstances, Diagnosis& diagnosis) {
  const Millis now = circumstances.judged_at();
  if (scheme.check_scope(inspection)) {
    // Go on with the path that should have been signed, which is what none at all stands for.
    inspection.credentials.path = {};
    scheme.check_scope(inspection);
  }
  if (caller == nullptr) {
    diagnosis.mistakes.push_back(
        {"unknown_app",
         msg::mistake_unknown_app(excerpt(inspection.credentials.app, kShownOfUnknownApp)),
         msg::cure_unknown_app()});
    return;
  }
  const App& app = caller->app;
  const std::string_view key = public_key_for(scheme, app);
  if (caller->signing_secret(now) != nullptr || !key.empty()) {
    const bool right = find_signing_key(inspection, scheme, app, now) != nullptr;
    diagnosis.signature = right ? Finding::right : Finding::unexplained;
  } else {
    diagnosis.notes.emplace_back(msg::note_app_has_no_secret());
  }
  scheme.diagnose(inspection, app, key, now, diagnosis);
  search_recipes(inspection, scheme, app, circumstances, diagnosis);
}

void diagnose_credentials(const Inspection& routed, const Scheme& scheme,
                          const Circumstances& circumstances, Diagnosis& diagnosis) {
  Inspection inspection = start_inspection(routed);
  const bool readable = !scheme.read(inspection);
  const Caller* caller = routed.directory->find_caller(inspection.credentials.app);
  if (readable) {
    diagnose_signature(inspection, scheme, caller, circumstances, diagnosis);
    diagnose_clock(inspection, scheme, circumstances, diagnosis);
  }
  if (caller != nullptr) {
    diagnosis.app = caller->app.code;
    for (const Key& key : caller->app.keys) {
      mask_secret(diagnosis, key.secret.reveal());
    }
  }
  shorten(diagnosis.string_to_sign);
  shorten(diagnosis.client_signed);
}

constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kFindings{{
    {"unchecked", "The signature was not checked."},
    {"right", "The signature is right."},
    {"explained", "The signature is wrong, and what is named below reproduces it."},
    {"unexplained",
     "The signature is wrong, and no known mistake or pair of mistakes reproduces it. Compare the "
     "client's secret with the app's, and its string to sign with this one."},
    {"cut_short",
     "The signature is wrong, and the search for the mistake was cut short because the request is "
     "large. Try a smaller request from the same client."},
}};

}  // namespace

Diagnosis diagnose(const Directory& directory, const Request& request,
                   const Circumstances& circumstances) {
  Diagnosis diagnosis;
  Verifier verifier;
  verifier.rely_on_issued_content();
  diagnosis.refusal = verifier.route(directory, request);
  const bool routed = !diagnosis.refusal;
  if (routed) {
    diagnosis.refusal = verifier.verify(request, circumstances.judged_at());
  }
  const Verdict& verdict = verifier.verdict();
  if (verdict.rule != nullptr) {
    diagnosis.route = verdict.rule->route.path;
    diagnosis.scheme = verdict.scheme != nullptr ? verdict.scheme->traits().name : "none";
  }
  if (!routed || verdict.scheme == nullptr) {
    return diagnosis;
  }
  const bool lacks_fields = diagnosis.refusal && diagnosis.refusal->error == Error::missing_field;
  const SchemeTable table(directory.policy().schemes);
  const Scheme* foreign = lacks_fields ? foreign_scheme(verifier.inspection(), table) : nullptr;
  if (foreign != nullptr) {
    diagnosis.mistakes.push_back(other_scheme(*foreign, *verdict.rule));
    diagnosis.notes.push_back(msg::note_judged_by_other_scheme(foreign->traits().name));
  }
  diagnose_credentials(verifier.inspection(), foreign != nullptr ? *foreign : *verdict.scheme,
                       circumstances, diagnosis);
  return diagnosis;
}

Diagnosis diagnose(const Directory& directory, const Capture& capture,
                   const Circumstances& circumstances) {
  const OutgoingRequest& sent = capture.request;
  const std::vector<Header> headers = header_views(sent);
  Diagnosis diagnosis =
      diagnose(directory, Request{sent.method, sent.target, headers, sent.body}, circumstances);
  diagnosis.notes.insert(diagnosis.notes.begin(), capture.notes.begin(), capture.notes.end());
  const std::size_t most = directory.policy().max_body_bytes;
  if (sent.body.size() > most) {
    diagnosis.notes.push_back(msg::note_body_too_large(most));
  }
  return diagnosis;
}

std::string_view to_string(Finding finding) {
  return kFindings.at(static_cast<std::size_t>(finding)).first;
}

std::string_view describe(Finding finding) {
  return kFindings.at(static_cast<std::size_t>(finding)).second;
}

std::string to_json(const Diagnosis& diagnosis, Language language) {
  std::string out;
  JsonObjectWriter json(out);
  const auto text_or_null = [&](std::string_view name, std::string_view value) {
    value.empty() ? json.raw(name, "null") : json.text(name, value);
  };
  const auto mistake = [&](std::string& list, const Mistake& item) {
    JsonObjectWriter(list)
        .text("id", item.id)
        .text("cause", item.cause.in(language))
        .text("cure", item.cure.in(language))
        .close();
  };
  const auto note = [&](std::string& list, const Message& item) {
    append_json_string(list, item.in(language));
  };
  const Check& refusal = diagnosis.refusal;
  text_or_null("route", diagnosis.route);
  text_or_null("app", diagnosis.app);
  text_or_null("scheme", diagnosis.scheme);
  json.text("verdict", refusal ? to_string(refusal->error) : "ok");
  text_or_null("message", refusal ? refusal->message.in(language) : "");
  json.text("signature", to_string(diagnosis.signature));
  text_or_null("algorithm", diagnosis.algorithm);
  text_or_null("string-to-sign", diagnosis.string_to_sign);
  text_or_null("client-signed", diagnosis.client_signed);
  json.raw("mistakes", json_array(diagnosis.mistakes, mistake))
      .raw("clock-offset-ms",
           diagnosis.clock_offset ? std::to_string(*diagnosis.clock_offset) : "null")
      .raw("notes", json_array(diagnosis.notes, note))
      .close();
  return out;
}

}  // namespace saltgate::explain
