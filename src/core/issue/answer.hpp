#pragma once

#include <string>
#include <string_view>

#include "core/check.hpp"
#include "text/json_writer.hpp"
#include "text/message.hpp"

// What the answers of the salt and signature endpoints have in common.
namespace saltgate {

inline LocalizedRefusal missing_input(std::string_view header, std::string_view member) {
  return refuse(Error::missing_field, "The header ", header, " is missing or empty; send it, or ",
                member, " in the JSON body.");
}

inline JsonObjectWriter open_answer(std::string& out, Language language, std::string_view data) {
  out.clear();
  JsonObjectWriter answer(out);
  answer.number("code", 200).text("message", translate("success", language)).raw("data", data);
  return answer;
}

inline void write_valid(std::string& out, Language language, std::string_view member,
                        std::string_view description) {
  std::string data;
  JsonObjectWriter(data).raw("isValid", "true").raw(member, description).close();
  open_answer(out, language, data).close();
}

}  // namespace saltgate
