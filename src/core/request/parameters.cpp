#include "core/request/parameters.hpp"

#include <algorithm>
#include <utility>

#include "core/request/json_reader.hpp"
#include "messages/requests.hpp"
#include "text/encoding.hpp"

namespace saltgate {
namespace {

char first_visible(std::string_view body) {
  const std::string_view visible = trim(without_bom(body));
  return visible.empty() ? '\0' : visible.front();
}

bool is_encoded(std::string_view text) {
  return contains(text, '%') || contains(text, '+');
}

// Most names differ in their first byte, which saves a call of memcmp.
inline int compare_names(std::string_view left, std::string_view right) {
  return !left.empty() && !right.empty() && left.front() != right.front()
             ? static_cast<unsigned char>(left.front()) - static_cast<unsigned char>(right.front())
             : left.compare(right);
}

inline bool is_named(const Parameter& parameter, std::string_view name) {
  return parameter.name.size() == name.size() && compare_names(parameter.name, name) == 0;
}

}  // namespace

Check check_readable(const BodyType& type) {
  if (type.compressed) {
    return refuse(Error::unsupported_body, msg::signed_body_compressed());
  }
  return type.kind == BodyType::Kind::other
             ? refuse(Error::unsupported_body, msg::body_type_unsignable())
             : Check();
}

void Parameters::clear() {
  list_.clear();
  arena_.clear();
  body_uncovered_ = false;
  body_is_json_ = false;
  arrays_joined_ = false;
}

Check Parameters::read(std::string_view query, std::string_view body, const BodyType& type,
                       BodyReading reading, const Policy& limits) {
  clear();
  RETURN_IF_REFUSED(add_form(query, false, limits.max_parameters));
  if (!reads(reading, type)) {
    body_uncovered_ = type.kind != BodyType::Kind::absent;
  } else {
    RETURN_IF_REFUSED(add_body(body, type, reading, limits));
  }
  if (list_.size() > limits.max_parameters) {
    return refuse(Error::too_large, msg::too_many_parameters(limits.max_parameters));
  }
  return merge();
}

bool Parameters::decode(std::string_view& text) {
  if (!is_encoded(text)) {
    return true;
  }
  const auto decoded = percent_decode(text, true, arena_.allocate(text.size()));
  text = decoded.value_or(text);
  return decoded.has_value();
}

Check Parameters::add_form(std::string_view form, bool in_body, std::size_t most) {
  const bool encoded = is_encoded(form);
  while (!form.empty() && list_.size() <= most) {
    if (form.front() == '&') {
      form.remove_prefix(1);
      continue;
    }
    std::string_view value = take_until(form, '&');
    std::string_view name = take_until(value, '=');
    if (encoded && (!decode(name) || !decode(value))) {
      // What stands where a name should may be a bare token.
      return refuse(Error::malformed_request, msg::parameter_broken_escape(name_excerpt(name)),
                    contains(name, '%') ? msg::cause_parameter_name_broken_escape() : Message());
    }
    list_.push_back({name, value, Parameter::Kind::text, in_body});
  }
  return std::nullopt;
}

Check Parameters::add_json(std::string_view body, BodyReading reading, const Policy& limits) {
  body_is_json_ = true;
  const JsonOptions options{limits.max_json_depth, limits.max_parameters,
                            reading == BodyReading::with_nested_text};
  switch (read_json_members(body, options, arena_, list_)) {
    case JsonShape::object:
    case JsonShape::too_many_members:  // `read` refuses those.
      break;
    case JsonShape::not_an_object:
      body_uncovered_ = true;
      break;
    case JsonShape::broken:
      return refuse(Error::malformed_request, msg::json_body_invalid());
    case JsonShape::too_deep:
      return refuse(Error::too_large, msg::json_body_too_deep(limits.max_json_depth));
  }
  return std::nullopt;
}

Check Parameters::add_body(std::string_view body, const BodyType& type, BodyReading reading,
                           const Policy& limits) {
  using Kind = BodyType::Kind;
  RETURN_IF_REFUSED(check_readable(type));
  const char first = first_visible(body);
  if (type.kind == Kind::form) {
    if (first == '{' || first == '[') {
      return refuse(Error::ambiguous_request, msg::json_typed_as_form());
    }
    return add_form(body, true, limits.max_parameters);
  }
  if (type.kind == Kind::multipart) {
    return read_multipart(body, type.attributes, limits.max_parameters, list_);
  }
  if (type.kind == Kind::json || (type.kind == Kind::untyped && first == '{')) {
    return add_json(body, reading, limits);
  }
  return refuse(Error::unsupported_body, msg::body_type_unsignable());
}

bool Parameters::has_nested() const {
  return std::ranges::find(list_, Parameter::Kind::nested, &Parameter::kind) != list_.end();
}

bool Parameters::join_arrays(std::string_view body, const Policy& limits) {
  if (has_nested() && !std::exchange(arrays_joined_, true)) {
    std::vector<Parameter> members;
    read_json_members(body, {limits.max_json_depth, limits.max_parameters, false, true}, arena_,
                      members);
    for (const Parameter& member : members) {
      const auto same = std::ranges::lower_bound(list_, member.name, {}, &Parameter::name);
      if (member.joined && same != list_.end() && is_named(*same, member.name)) {
        same->value = member.value;
        same->joined = true;
      }
    }
  }
  return std::ranges::any_of(list_, &Parameter::joined);
}

Check Parameters::merge() {
  std::uint32_t position = 0;
  for (Parameter& parameter : list_) {
    parameter.position = position++;
  }
  std::sort(list_.begin(), list_.end(), [](const Parameter& left, const Parameter& right) {
    const int order = compare_names(left.name, right.name);
    return order != 0 ? order < 0 : left.position < right.position;
  });

  auto kept = list_.begin();
  for (auto first = list_.begin(); first != list_.end();) {
    auto end = first + 1;
    while (end != list_.end() && is_named(*end, first->name)) {
      ++end;
    }
    if (end == first + 1) {
      *kept++ = *first++;
      continue;
    }
    const Parameter& last = *(end - 1);
    if (body_is_json_ && (end - 2)->in_body) {
      return refuse(Error::ambiguous_request,
                    msg::json_member_given_twice(name_excerpt(last.name)));
    }
    if (first->in_body != last.in_body) {
      const bool scalar = last.kind <= Parameter::Kind::boolean;
      if (end - first > 2 || !scalar || first->value != last.value) {
        return refuse(Error::ambiguous_request,
                      msg::parameter_differs_in_body(name_excerpt(last.name)));
      }
      // The query's copy stays text to the upstream, so the body's may not be read more loosely.
      if (last.kind == Parameter::Kind::boolean) {
        (end - 1)->kind = Parameter::Kind::text;
      }
      ++first;
    }
    for (; first != end; ++first) {
      *kept++ = *first;
    }
  }
  list_.erase(kept, list_.end());
  return std::nullopt;
}

const Parameter* Parameters::find(std::string_view name) const {
  for (const Parameter& each : list_) {
    if (is_named(each, name)) {
      return &each;
    }
  }
  return nullptr;
}

Check Parameters::read_field(std::string_view name, std::string_view& value) const {
  const Parameter* found = find(name);
  value = found != nullptr && found->kind != Parameter::Kind::nested ? found->value : "";
  if (found != nullptr && found != &list_.back() && is_named(found[1], name)) {
    return refuse(Error::ambiguous_request, msg::parameter_given_twice(name));
  }
  return std::nullopt;
}

void Parameters::insert(std::string_view name, std::string_view value) {
  list_.insert(std::ranges::upper_bound(list_, name, {}, &Parameter::name), {name, value});
}

void Parameters::remove(std::string_view name) {
  std::erase_if(list_, [&](const Parameter& each) { return is_named(each, name); });
}

}  // namespace saltgate
