#pragma once

#include <string_view>

#include "core/schemes/declared/signed_response.hpp"

// A reply is signed as a request is, with the same secret. These two keep them apart.
namespace saltgate {

/// Whether a reply's pairs, however they are cut, could be what a request signs before the secret.
/// In doubt, they could.
bool could_pass_for_request(std::string_view pairs, const ResponseKey& key);

/// Whether a request's text before the secret is that of a wrapped reply. No built-in scheme's can
/// be, as the app's field sorts before `code`; a declared scheme has to refuse it.
bool is_wrapped_reply(std::string_view text);

}  // namespace saltgate
