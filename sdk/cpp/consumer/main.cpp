// Ends well only if the packaged library signs a request and accepts it once.
#include <saltgate/client.hpp>
#include <saltgate/guard.hpp>

#ifdef BOOST_CONFIG_HPP
#error "A public header includes Boost."
#endif

int main() {
  const saltgate::SignerOptions signing{.app = "shop", .secret = saltgate::Secret("a secret")};
  const saltgate::Client client("http://127.0.0.1:8080", signing);
  const saltgate::Guard guard(
      {.routes = {{.path = "/**", .schemes = {"accesskey"}}}, .find_app = [&](std::string_view) {
         return std::make_shared<saltgate::App>(
             saltgate::App{.code = "shop", .keys = {{signing.secret}}, .grants = {{"/**"}}});
       }});
  const auto sent = saltgate::Signer(signing).sign({.target = "/api/orders"});
  const saltgate::Request request{sent.method, sent.target};
  return guard.check(request) && !guard.check(request) ? 0 : 1;
}
