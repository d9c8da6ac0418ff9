#include "core/issue/request.hpp"

#include <algorithm>
#include <array>

#include "core/request/headers.hpp"
#include "core/schemes/header/header_scheme.hpp"
#include "messages/issuing.hpp"

namespace saltgate {
namespace {

constexpr std::string_view kParams = "params";
constexpr auto kEnvelopeMembers = std::to_array<std::string_view>(
    {kParams, "appCode", "path", "apiPath", "dynamicSalt", "dynamicSaltTime", "saltTimestamp",
     "withParams", "sign", "time", "singleUse"});

bool is_object(const Parameter* member) {
  return member != nullptr && member->kind == Parameter::Kind::nested &&
         member->value.starts_with('{');
}

}  // namespace

Check IssuingRequest::read(const Request& request, const Policy& limits) {
  body_ = request.body;
  members_with_text_.clear();
  RETURN_IF_REFUSED(read_body_type(request, body_type_));
  RETURN_IF_REFUSED(members_.read("", body_, body_type_, BodyReading::forms_and_json, limits));

  struct Input {
    std::string_view header;
    std::string_view member;
    std::string_view other_member;
    std::string_view* value;
  };
  std::string_view with_params_text;
  // Clients that say `apiPath` know the salt's time as `saltTimestamp`. The salt's hash covers it,
  // so it names a time of ours and can set none.
  const std::array<Input, 7> inputs = {{
      {kAppHeader, "appCode", "", &app},
      {kPathHeader, "path", "apiPath", &path},
      {"Sign-dynamicSalt", "dynamicSalt", "", &salt},
      {"Sign-dynamicSaltTime", "dynamicSaltTime", "saltTimestamp", &salt_time},
      {"Sign-withParams", "withParams", "", &with_params_text},
      {kSignatureHeader, "sign", "", &signature},
      {kTimeHeader, "time", "", &time},
  }};
  for (const Input& input : inputs) {
    RETURN_IF_REFUSED(read_single_header(request.headers, input.header, *input.value));
    for (const std::string_view member : {input.member, input.other_member}) {
      if (input.value->empty() && !member.empty()) {
        RETURN_IF_REFUSED(members_.read_field(member, *input.value));
      }
    }
  }
  app_in_header_ = !find_header(request.headers, kAppHeader).empty();
  says_api_path = members_.find("apiPath") != nullptr;

  with_params.reset();
  if (!with_params_text.empty()) {
    with_params = equals_ignoring_case(with_params_text, "true");
    if (!*with_params && !equals_ignoring_case(with_params_text, "false")) {
      return refuse(Error::malformed_request, msg::issuing_with_params_invalid());
    }
  }
  return std::nullopt;
}

bool IssuingRequest::has_only_envelope_members() const {
  return std::ranges::all_of(members_.all(), [](const Parameter& member) {
    return std::ranges::find(kEnvelopeMembers, member.name) != kEnvelopeMembers.end();
  });
}

Check IssuingRequest::read_parameters(const Policy& limits, BodyReading reading,
                                      Parameters& parameters) {
  const bool in_envelope = !app_in_header_ || has_only_envelope_members();
  const Parameter* object = in_envelope ? members_.find(kParams) : nullptr;
  if (object != nullptr && object->kind == Parameter::Kind::nested) {
    RETURN_IF_REFUSED(
        members_with_text_.read("", body_, body_type_, BodyReading::with_nested_text, limits));
    object = members_with_text_.find(kParams);
  }
  if (app_in_header_ && !is_object(object)) {
    return parameters.read("", body_, body_type_, reading, limits);
  }
  if (is_object(object)) {
    return parameters.read("", object->value, {BodyType::Kind::json}, reading, limits);
  }
  parameters.clear();
  if (object != nullptr && object->kind != Parameter::Kind::null) {
    return refuse(Error::malformed_request, msg::issuing_params_no_object());
  }
  return std::nullopt;
}

}  // namespace saltgate
