#include "config/blocks/tls.hpp"

#include <algorithm>
#include <filesystem>
#include <string>

#include "config/scalars.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

// Later errors repeat the path, so a key pasted in its place must stop here.
std::filesystem::path pem_file(const Value& value) {
  const std::string text = value.text();
  if (text.empty() || text.starts_with('~') || text.find("-----") != std::string::npos ||
      std::ranges::any_of(text, is_control)) {
    value.fail(
        "must be the path of a PEM file, absolute or relative to this file; for `~`, write "
        "`${HOME}`");
  }
  return std::filesystem::path(value.file()).parent_path() / text;
}

}  // namespace

http::TlsFiles read_tls(const Value& block) {
  http::TlsFiles files;
  block.read({{"cert", into(files.cert, pem_file)}, {"key", into(files.key, pem_file)}});
  if (files.cert.empty() || files.key.empty()) {
    block.fail("needs both `cert` and `key`, which may name the same PEM file");
  }
  return files;
}

http::UpstreamTrust read_upstream_tls(const Value& block) {
  http::UpstreamTrust trust;
  block.read({{"ca", into(trust.ca, pem_file)}, {"verify", into(trust.verify, boolean)}});
  if (!trust.verify && !trust.ca.empty()) {
    block.fail("has a `ca`, which `verify: false` would leave unused; remove one of them");
  }
  return trust;
}

}  // namespace saltgate::config
