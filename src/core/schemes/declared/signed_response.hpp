#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/schemes/scheme.hpp"

// The `appid` scheme's signed responses.
namespace saltgate {

/// Who is being answered.
struct ResponseKey {
  std::string_view secret;
  Algorithm algorithm;
  std::string_view nonce;
  const Dialect* dialect;
  /// The app's code, and the further schemes under which its secret signs requests.
  std::string_view app;
  std::span<const DeclaredScheme> declared;
};

/// The family of clients that a verified request's hex case shows.
const Dialect& response_dialect(const Inspection& inspection);

/// The signed JSON to send in place of an upstream's body; nothing if that is not UTF-8 text.
/// A body whose members could pass for a request's goes whole into `data`.
std::optional<std::string> sign_response(const ResponseKey& key, int status, std::string_view body);

bool is_signed_response(const ResponseKey& key, std::string_view body);

// A reply is signed as a request is, with the same secret. These two keep them apart.

/// Whether a reply's pairs, however they are cut, could be what a request signs before the secret.
/// In doubt, they could.
bool could_pass_for_request(std::string_view pairs, const ResponseKey& key);

/// Whether a request's text before the secret is that of a wrapped reply. No built-in scheme's can
/// be, as the app's field sorts before `code`; a declared scheme has to refuse it.
bool is_wrapped_reply(std::string_view text);

}  // namespace saltgate
