#include "explain/diagnosis.hpp"

#include <algorithm>
#include <utility>

#include "core/schemes/registry.hpp"
#include "core/schemes/rfc9421/rfc9421_scheme.hpp"
#include "core/verify/verifier.hpp"
#include "explain/clock.hpp"
#include "explain/search.hpp"
#include "explain/spelling.hpp"
#include "explain/text.hpp"

namespace saltgate::explain {
namespace {

constexpr std::size_t kLongestText = 8192;
/// A client that has swapped its two keys sends its secret as its app, so only the start is shown.
constexpr std::size_t kShownOfUnknownApp = 8;

Inspection start_inspection(const Inspection& routed) {
  Inspection inspection;
  inspection.directory = routed.directory;
  inspection.request = routed.request;
  inspection.rule = routed.rule;
  inspection.path = routed.path;
  inspection.body_type = routed.body_type;

  return inspection;
}

/// A scheme that the route does not take, and whose fields the request has.
const Scheme* foreign_scheme(const Inspection& routed, const SchemeTable& table) {
  std::vector<std::string_view> names = {"header", "appid", "accesskey", "rfc9421"};
  for (const DeclaredScheme& declared : routed.directory->policy().schemes) {
    names.emplace_back(declared.name);
  }
  const std::vector<std::string>& taken = routed.rule->route.schemes;
  for (const std::string_view name : names) {
    Inspection trial = start_inspection(routed);
    if (std::ranges::find(taken, name) == taken.end() && !table.find(name)->read(trial)) {
      return table.find(name);
    }
  }
  return nullptr;
}

Mistake other_scheme(const Scheme& used, const RouteRule& rule) {
  std::string wanted;
  for (const Scheme* scheme : rule.schemes) {
    append(wanted, wanted.empty() ? "" : " or ", scheme->traits().name);
  }
  const std::string& name = used.traits().name;
  return {"other_scheme", concat("The request is signed by the scheme ", name, '.'),
          concat("Sign by ", wanted, ", or add ", name, " to the route's schemes.")};
}

Finding check_signature(Inspection& inspection, const Scheme& scheme, const App& app, Millis now) {
  const bool right =
      scheme.matches_public_key(inspection, app.public_key) ||
      std::ranges::any_of(app.keys, [&](const Key& key) {
        return is_usable(key, now) && scheme.matches(inspection, app, key.secret.reveal());
      });
  return right ? Finding::right : Finding::unexplained;
}

/// A request may hold the secret itself, so it is masked in every text.
void conceal(Diagnosis& diagnosis, std::string_view secret, std::string_view mask) {
  const std::string encoded = kRfc3986.encode(secret);
  std::string lower_case = encoded;
  lower_escapes(lower_case);
  for (const std::string& form :
       {std::string(secret), encoded, lower_case, kRfc3986.encode(encoded)}) {
    const auto masked = [&](std::string_view text) { return replace_all(text, form, mask); };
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
  const Millis now = circumstances.arrived.value_or(circumstances.now);
  if (scheme.check_scope(inspection)) {
    // Go on with the path that should have been signed, which is what none at all stands for.
    inspection.credentials.path = {};
    scheme.check_scope(inspection);
  }
  if (caller == nullptr) {
    diagnosis.mistakes.push_back(
        {"unknown_app",
         concat("No app has the code ", excerpt(inspection.credentials.app, kShownOfUnknownApp),
                '.'),
         "Send the app's code in its exact letter case, and not its secret."});
    return;
  }
  const App& app = caller->app;
  const bool by_message = &scheme == &rfc9421_scheme();
  if (caller->signing_secret(now) != nullptr || (by_message && !app.public_key.empty())) {
    diagnosis.signature = check_signature(inspection, scheme, app, now);
  } else {
    diagnosis.notes.emplace_back("The app has no secret, so no signature can be right.");
  }
  if (by_message) {
    search_message(inspection, app, circumstances, diagnosis);
  } else {
    search_recipes(inspection, scheme, app, circumstances, diagnosis);
  }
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
      conceal(diagnosis, key.secret.reveal(), kSecretMask);
    }
  }
  shorten(diagnosis.string_to_sign);
  shorten(diagnosis.client_signed);
}

}  // namespace

Diagnosis diagnose(const Directory& directory, const Request& request,
                   const Circumstances& circumstances) {
  Diagnosis diagnosis;
  Verifier verifier;
  verifier.rely_on_issued_content();
  diagnosis.refusal = verifier.route(directory, request);
  const bool routed = !diagnosis.refusal;
  if (routed) {
    diagnosis.refusal = verifier.verify(request, circumstances.arrived.value_or(circumstances.now));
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
    diagnosis.notes.push_back(concat("The signature was judged as ", foreign->traits().name,
                                     " would judge it, if the route took that scheme."));
  }
  diagnose_credentials(verifier.inspection(), foreign != nullptr ? *foreign : *verdict.scheme,
                       circumstances, diagnosis);
  return diagnosis;
}

Diagnosis diagnose(const Directory& directory, const Capture& capture,
                   const Circumstances& circumstances) {
  const OutgoingRequest& sent = capture.request;
  std::vector<Header> headers;
  headers.reserve(sent.headers.size());
  for (const auto& [name, value] : sent.headers) {
    headers.push_back({name, value});
  }
  Diagnosis diagnosis =
      diagnose(directory, Request{sent.method, sent.target, headers, sent.body}, circumstances);
  diagnosis.notes.insert(diagnosis.notes.begin(), capture.notes.begin(), capture.notes.end());
  const std::size_t most = directory.policy().max_body_bytes;
  if (sent.body.size() > most) {
    diagnosis.notes.push_back(
        concat("A gateway that must read this body refuses it as too_large: "
               "server.limits.signed-body-size is ",
               std::to_string(most), " bytes."));
  }
  return diagnosis;
}

}  // namespace saltgate::explain
