#include "core/schemes/rfc9421/message_signature.hpp"

#include <algorithm>
#include <array>

#include "core/schemes/rfc9421/components.hpp"
#include "messages/rfc9421.hpp"
#include "text/encoding.hpp"
#include "text/header_names.hpp"

namespace saltgate {
namespace {

constexpr std::string_view kQueryParam = "@query-param";

LocalizedRefusal malformed(std::string_view header, const Message& problem, Message cause = {}) {
  return refuse(Error::malformed_request, msg::structured_header_unreadable(header, problem),
                std::move(cause));
}

LocalizedRefusal bad_input(const Message& problem) {
  return malformed("Signature-Input", problem);
}

/// Empty for anything but a byte sequence that is short enough.
Digest bytes_of(const sf::Node& node) {
  Digest bytes;
  if (node.type == sf::Type::bytes) {
    bytes.size = decode_base64(node.value, bytes.storage).value_or("").size();
  }
  return bytes;
}

/// The text of a component that is listed twice, or nothing.
std::string_view find_repeated(std::span<const sf::Node> components) {
  std::array<const sf::Node*, sf::kMostEntries> storage{};
  const std::span sorted(storage.data(), components.size());
  std::ranges::transform(components, sorted.begin(), [](const sf::Node& node) { return &node; });
  std::ranges::sort(sorted, {}, &sf::Node::text);
  const auto twin = std::ranges::adjacent_find(sorted, {}, &sf::Node::text);
  return twin == sorted.end() ? "" : (*twin)->text;
}

/// False for a name that is no derived component of a request.
bool note_derived(std::string_view name, Coverage& covers) {
  const bool whole_target = name == "@target-uri" || name == "@request-target";
  covers.method |= name == "@method";
  covers.path |= whole_target || name == "@path";
  covers.query |= whole_target || name == "@query";
  const bool by_scheme = name == "@target-uri" || name == "@scheme" || name == "@authority";
  covers.uri_scheme |= by_scheme;
  return whole_target || by_scheme || name == "@method" || name == "@path" || name == "@query";
}

}  // namespace

Check MessageSignature::read_input(std::string_view signature_input, const Request& request) {
  covers = {};
  if (const Message problem = input_.parse(signature_input); !problem.empty()) {
    return bad_input(problem);
  }
  if (input_.members().empty() || input_.members().front().type != sf::Type::list) {
    return bad_input(msg::input_without_list());
  }
  const sf::Node& input = input_.members().front();
  const std::span<const sf::Node> components = input_.items(input);
  if (const std::string_view twice = find_repeated(components); !twice.empty()) {
    return bad_input(msg::input_component_twice(excerpt_to("=&?:, ", twice)));
  }
  const RequestIndex index(request, components.size());
  for (const sf::Node& component : components) {
    RETURN_IF_REFUSED(read_component(component, index));
  }
  // They differ in name, and each must be in the query once for the signature to hold.
  const auto named = std::ranges::count(components, kQueryParam, &sf::Node::value);
  covers.query_parameters =
      named != 0 && static_cast<std::size_t>(named) == count_query_parameters(request);
  return read_parameters(input);
}

Check MessageSignature::read_component(const sf::Node& component, const RequestIndex& request) {
  const std::string_view name = component.value;
  if (component.type != sf::Type::string ||
      std::ranges::any_of(name, [](char letter) { return letter != ascii_lower(letter); })) {
    return bad_input(msg::input_component_invalid());
  }
  const std::span<const sf::Node> parameters = input_.parameters(component);
  if (name == kQueryParam) {
    const bool named = parameters.size() == 1 && parameters.front().key == "name" &&
                       parameters.front().type == sf::Type::string;
    return named ? Check() : bad_input(msg::input_query_param_invalid());
  }
  if (!parameters.empty() || !(is_token(name) || note_derived(name, covers))) {
    // Its text may be the value that the client meant to cover.
    return refuse(Error::malformed_request,
                  msg::component_unsupported(excerpt_to("=&?:, ", component.text)),
                  msg::cause_component_unsupported());
  }
  covers.content_digest |= name == "content-digest";
  covers.content_type |= name == "content-type";
  return name.starts_with('@') ? Check() : check_field_survives(request, name);
}

Check MessageSignature::read_parameters(const sf::Node& input) {
  keyid.clear();
  nonce.clear();
  created = expires = {};
  alg.reset();
  for (const sf::Node& parameter : input_.parameters(input)) {
    const std::string_view key = parameter.key;
    if (key == "created" || key == "expires") {
      if (parameter.type != sf::Type::integer) {
        return bad_input(msg::input_needs_integer(key));
      }
      (key == "created" ? created : expires) = parameter.value;
    } else if (key == "keyid" || key == "nonce" || key == "alg") {
      if (parameter.type != sf::Type::string) {
        return bad_input(msg::input_needs_string(key));
      }
      if (key == "alg") {
        alg = parameter.value;
      } else {
        sf::unescape(parameter, key == "keyid" ? keyid : nonce);
      }
    }
  }
  return std::nullopt;
}

Check MessageSignature::read_signature(std::string_view signature, Digest& bytes) {
  if (const Message problem = other_.parse(signature); !problem.empty()) {
    return malformed("Signature", problem);
  }
  const std::string_view label = input_.members().front().key;
  const sf::Node* member = sf::find(other_.members(), label);
  if (member == nullptr || member->type != sf::Type::bytes) {
    return malformed("Signature", msg::signature_label_missing(excerpt(label)),
                     msg::cause_signature_label_missing());
  }
  bytes = bytes_of(*member);
  return std::nullopt;
}

std::optional<std::string_view> MessageSignature::write_base(const Request& request,
                                                             std::string_view uri_scheme,
                                                             std::string& out) const {
  out.clear();
  const sf::Node& input = input_.members().front();
  RequestIndex index(request, input.items.count);
  for (const sf::Node& component : input_.items(input)) {
    const std::size_t start = out.size();
    append(out, component.text, ": ");
    const std::string_view name = component.value;
    const bool found = name == kQueryParam ? index.append_query_parameter(
                                                 out, input_.parameters(component).front().value)
                       : name.starts_with('@') ? append_derived(out, request, name, uri_scheme)
                                               : append_field(out, index.headers_like(name), name);
    // A value with a line break could stand for further lines.
    if (!found || out.find('\n', start) != std::string::npos) {
      return component.text;
    }
    out += '\n';
  }
  append(out, "\"@signature-params\": ", input.text);
  return std::nullopt;
}

Check MessageSignature::check_content_digest(const Request& request) {
  joined_.clear();
  append_field(joined_, request.headers, "content-digest");
  if (const Message problem = other_.parse(joined_); !problem.empty()) {
    return malformed("Content-Digest", problem);
  }
  bool checked = false;
  for (const sf::Node& member : other_.members()) {
    if (member.key != "sha-256" && member.key != "sha-512") {
      continue;
    }
    const Algorithm algorithm = member.key == "sha-256" ? Algorithm::sha256 : Algorithm::sha512;
    if (!digest(algorithm, std::array{request.body}).matches(bytes_of(member))) {
      return refuse(Error::bad_signature, msg::content_digest_differs(member.key));
    }
    checked = true;
  }
  return checked ? Check() : refuse(Error::bad_signature, msg::content_digest_unsupported());
}

}  // namespace saltgate
