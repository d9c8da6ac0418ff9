#include "config/address.hpp"
#include "config/blocks/blocks.hpp"
#include "config/blocks/tls.hpp"
#include "config/scalars.hpp"

namespace saltgate::config {

ForwardAuth read_forward_auth(const Value& block) {
  using Style = ForwardAuth::Style;
  ForwardAuth proxy;
  bool has_style = false;
  block.read({
      {"listen", [&](const Value& value) { proxy.listen = value.parse(parse_listen); }},
      {"tls", into(proxy.tls, read_tls)},
      {"style",
       [&](const Value& value) {
         proxy.style = static_cast<Style>(choice(value, {"nginx", "caddy", "traefik", "envoy"}));
         has_style = true;
       }},
      {"passes-body", into(proxy.passes_body, boolean)},
  });
  // With a wrong guess, clients could state a method and a target of their own.
  if (!has_style) {
    block.fail("needs a `style`: nginx, caddy, traefik or envoy");
  }
  if (proxy.passes_body && (proxy.style == Style::nginx || proxy.style == Style::caddy)) {
    block.fail("has `passes-body`, but nginx and Caddy pass on no body; remove it");
  }
  return proxy;
}

}  // namespace saltgate::config
