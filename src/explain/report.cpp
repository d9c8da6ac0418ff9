#include <array>
#include <utility>

#include "explain/diagnosis.hpp"
#include "text/json_writer.hpp"

namespace saltgate::explain {
namespace {

constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kFindings{{
    {"unchecked", "The signature was not checked."},
    {"right", "The signature is right."},
    {"explained", "The signature is wrong, and what is named below reproduces it."},
    {"unexplained",
     "The signature is wrong, and no known mistake or pair of mistakes reproduces it. Compare the "
     "client's secret with the app's, and its string to sign with this one."},
    {"cut_short",
     "The signature is wrong, and the search for the mistake was cut short because the request is "
     "large. Try a smaller request from the same client."},
}};

void write_mistake(std::string& out, const Mistake& mistake, Language language) {
  JsonObjectWriter(out)
      .text("id", mistake.id)
      .text("cause", translate(mistake.cause, language))
      .text("cure", translate(mistake.cure, language))
      .close();
}

}  // namespace

std::string_view to_string(Finding finding) {
  return kFindings.at(static_cast<std::size_t>(finding)).first;
}

std::string_view describe(Finding finding) {
  return kFindings.at(static_cast<std::size_t>(finding)).second;
}

std::string to_json(const Diagnosis& diagnosis, Language language) {
  std::string out;
  JsonObjectWriter json(out);
  const auto text_or_null = [&](std::string_view name, std::string_view value) {
    value.empty() ? json.raw(name, "null") : json.text(name, value);
  };
  const auto mistake = [&](std::string& list, const Mistake& item) {
    write_mistake(list, item, language);
  };
  const auto note = [&](std::string& list, const Message& item) {
    append_json_string(list, translate(item, language));
  };
  const Check& refusal = diagnosis.refusal;
  text_or_null("route", diagnosis.route);
  text_or_null("app", diagnosis.app);
  text_or_null("scheme", diagnosis.scheme);
  json.text("verdict", refusal ? to_string(refusal->error) : "ok");
  text_or_null("message", refusal ? translate(refusal->message, language) : "");
  json.text("signature", to_string(diagnosis.signature));
  text_or_null("algorithm", diagnosis.algorithm);
  text_or_null("string-to-sign", diagnosis.string_to_sign);
  text_or_null("client-signed", diagnosis.client_signed);
  json.raw("mistakes", json_array(diagnosis.mistakes, mistake))
      .raw("clock-offset-ms",
           diagnosis.clock_offset ? std::to_string(*diagnosis.clock_offset) : "null")
      .raw("notes", json_array(diagnosis.notes, note))
      .close();
  return out;
}

}  // namespace saltgate::explain
